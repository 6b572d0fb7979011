import { Command, Option } from 'commander'
import { describeFinding, type Finding, shortPath } from '../../contract/findings.ts'
import { lintContract } from '../../contract/lint/lint.ts'
import { type ContractFlags, withContractOptions } from '../contract-input.ts'
import { print } from '../standard-output.ts'

type Flags = ContractFlags & { json?: boolean; failOn?: 'warning' | 'advice'; ignore: string[] }

export const command: Command = withContractOptions(new Command('lint'))
  .description("list a contract's faults, each with its file, line and remedy")
  .argument('<contract>', "the contract's main file")
  .option('--json', 'print the findings as JSON')
  .addOption(
    new Option('--fail-on <severity>', 'exit with 1 for findings of this severity or worse').choices([
      'warning',
      'advice',
    ]),
  )
  .option(
    '--ignore <codes>',
    'leave out the warnings and advice with these codes, separated by commas',
    (codes: string, earlier: string[]) => [...earlier, ...codes.split(',').map((code) => code.trim())],
    [],
  )
  .action(async (path: string, { json, failOn, ignore, ...options }: Flags) => {
    const all = await lintContract(path, options)
    const findings = all.filter(({ severity, code }) => severity === 'error' || !ignore.includes(code))
    const count = (severity: Finding['severity']): number =>
      findings.filter((each) => each.severity === severity).length
    const totals = { errors: count('error'), warnings: count('warning'), advice: count('advice') }
    print(json ? JSON.stringify({ ...totals, findings: findings.map(asJson) }, null, 2) : asText(findings, totals))
    if (totals.errors > 0) process.exitCode = 2
    else if (failOn && (totals.warnings > 0 || (failOn === 'advice' && totals.advice > 0))) process.exitCode = 1
  })

function asJson({ severity, code, message, remedy, position }: Finding): object {
  return { severity, code, ...position, file: shortPath(position.file), message, remedy }
}

function asText(
  findings: Finding[],
  { errors, warnings, advice }: Record<'errors' | 'warnings' | 'advice', number>,
): string {
  if (findings.length === 0) return 'No faults found.'
  const plural = (count: number): string => (count === 1 ? '' : 's')
  const summary = `${errors} error${plural(errors)}, ${warnings} warning${plural(warnings)}, ${advice} piece${plural(advice)} of advice.`
  return [...findings.map((finding) => `${describeFinding(finding)} [${finding.code}]`), summary].join('\n\n')
}
