import pluralize from 'pluralize'
import type { CheckFinding, CheckReport, IsolationResult, OperationResult } from '../report.ts'

const NOTHING_PASSED = 'No operation was exercised, so this proves nothing. With --require-all, that fails the run.'

export type Paint = (style: 'red' | 'yellow' | 'green' | 'bold' | 'dim', text: string) => string

const MOST_NAMES = 6

/** The report for a terminal. What matters most is nearest the end, where the eye is. */
export function textReport(report: CheckReport, paint: Paint = (_, text) => text): string {
  const { faults, warnings, operations, maturity, leftBehind, changed, errors, isolation } = report
  const byId = new Map(operations.map((operation) => [operation.id, operation]))
  const count = (result: OperationResult['result']): number =>
    operations.filter((each) => each.result === result).length

  const entry =
    (colour: 'red' | 'yellow', label: string) =>
    (finding: CheckFinding): string => {
      const [id = '', ...others] = finding.operations
      const { method, path } = byId.get(id) as OperationResult
      return [
        `${paint(colour, `${label} ${finding.code}`)}  ${paint('bold', `${method} ${path}`)} (${id})`,
        `  ${finding.message} ${paint('dim', `[${finding.basis}]`)}`,
        ...(others.length > 0 ? [`  Also in ${some(others)}.`] : []),
        `  ${finding.curl}`,
      ].join('\n')
    }
  const [unexercised, untested] = [byReason(operations), byReason(isolation ?? [])]
  const writes = changed.map(({ method, path, operation }) => `  ${method} ${path} (${operation})`)
  const tally = [
    `${count('passed')} passed`,
    `${count('failed')} failed`,
    `${count('unexercised')} not exercised`,
    ...(count('excluded') > 0 ? [`${count('excluded')} excluded`] : []),
  ]
  const found = `${pluralize('fault', faults.length, true)}, ${pluralize('warning', warnings.length, true)}`
  const sections = [
    `${report.title} at ${report.url}`,
    ...warnings.map(entry('yellow', 'warning')),
    ...faults.map(entry('red', 'FAULT')),
    unexercised.length > 0 && [paint('yellow', 'Not exercised'), ...unexercised].join('\n'),
    untested.length > 0 && [paint('yellow', 'Not tested with the second user'), ...untested].join('\n'),
    writes.length > 0 && [paint('yellow', 'Changed, although the run did not create it'), ...writes].join('\n'),
    ...errors.map((error) => `${paint('red', 'ERROR')} ${error}`),
    leftBehind.length > 0 && `Left on the server: ${some(leftBehind)}.`,
    [
      `${pluralize('operation', operations.length, true)}: ${tally.join(', ')}.`,
      ...(isolation ? [`With the second user: ${isolationTally(isolation)}.`] : []),
      `${paint(!report.ok ? 'red' : count('passed') > 0 ? 'green' : 'yellow', found)} in ${pluralize('request', report.requests, true)}, with seed ${report.seed}.`,
      ...(report.ok && count('passed') === 0 ? [paint('yellow', NOTHING_PASSED)] : []),
    ].join('\n'),
    [paint('bold', `Richardson maturity level ${maturity.level}`), ...maturity.reasons.map((each) => `  ${each}`)].join(
      '\n',
    ),
  ]
  return `${sections.filter(Boolean).join('\n\n')}\n`
}

function byReason(results: { id: string; reason?: string }[]): string[] {
  const reasons = new Map<string, string[]>()
  for (const { id, reason } of results) if (reason) reasons.set(reason, [...(reasons.get(reason) ?? []), id])
  return [...reasons].map(([reason, ids]) => `  ${ids.join(', ')}\n    ${reason}`)
}

function isolationTally(results: IsolationResult[]): string {
  const kinds = ['isolated', 'exposed', 'untested', 'shared', 'public']
  return kinds.map((kind) => `${results.filter(({ result }) => result === kind).length} ${kind}`).join(', ')
}

function some(names: string[]): string {
  const more = names.length - MOST_NAMES
  return names.slice(0, MOST_NAMES).join(', ') + (more > 0 ? ` and ${more} more` : '')
}
