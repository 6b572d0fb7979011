import type { CheckFinding, CheckReport, OperationResult } from '../report.ts'

/** One test case for each operation. One that was not exercised is skipped, never passed. */
export function junitReport(report: CheckReport): string {
  const { title, operations, url, seed, maturity, errors, changed } = report
  const count = (...results: OperationResult['result'][]): number =>
    operations.filter(({ result }) => results.includes(result)).length
  const totals = {
    name: title,
    tests: operations.length + errors.length,
    failures: count('failed'),
    errors: errors.length,
    skipped: count('unexercised', 'excluded'),
  }
  const properties: [string, string | number][] = [
    ...Object.entries({ url, seed, maturity: maturity.level }),
    ...changed.map(({ method, path }): [string, string] => ['changed', `${method} ${path}`]),
  ]
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites${attributes(totals)}>`,
    `  <testsuite${attributes(totals)}>`,
    '    <properties>',
    ...properties.map(([name, value]) => `      <property${attributes({ name, value })}/>`),
    '    </properties>',
    ...operations.flatMap((operation) => testCase(report, operation).map((line) => `    ${line}`)),
    ...errors.map(
      (message) =>
        `    <testcase${attributes({ classname: title, name: 'the run' })}><error${attributes({ message })}/></testcase>`,
    ),
    '  </testsuite>',
    '</testsuites>\n',
  ].join('\n')
}

function testCase(
  { title, faults, warnings }: CheckReport,
  { id, method, path, result, reason }: OperationResult,
): string[] {
  const [failures = [], advice = []] = [faults, warnings].map((all) =>
    all.filter(({ operations }) => operations.includes(id)),
  )
  const told = (findings: CheckFinding[]): string =>
    escaped(findings.map(({ code, message, basis, curl }) => `${code}: ${message} [${basis}]\n${curl}`).join('\n\n'))
  const inner: string[] = []
  // Many readers show only the first failure of a case, so one holds them all.
  const [first] = failures
  if (first)
    inner.push(`<failure${attributes({ type: first.code, message: first.message })}>${told(failures)}</failure>`)
  else if (result !== 'passed') inner.push(`<skipped${attributes({ message: reason ?? 'It is excluded.' })}/>`)
  if (advice.length > 0) inner.push(`<system-out>${told(advice)}</system-out>`)
  const start = `<testcase${attributes({ classname: title, name: `${method} ${path} (${id})` })}`
  return inner.length === 0 ? [`${start}/>`] : [`${start}>`, ...inner.map((line) => `  ${line}`), '</testcase>']
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(String(value))}"`)
    .join('')
}

/** XML 1.0 has no way at all to spell most control characters. */
function escaped(text: string): string {
  return text
    .replace(/[^\P{Cc}\t\n]|[\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD')
    .replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`)
}
