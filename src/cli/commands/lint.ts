import { Command, Option } from 'commander'
import { describeFinding, type Finding, shortPath } from '../../contract/findings.ts'
import { lintContract } from '../../contract/lint/lint.ts'
import { type ContractFlags, withContractOptions } from '../contract-input.ts'
import { addHelpDetails } from '../help.ts'
import { print } from '../standard-output.ts'

type Flags = ContractFlags & { json?: boolean; failOn?: 'warning' | 'advice'; ignore: string[] }

export const command: Command = withContractOptions(new Command('lint'))
  .description('list the errors, warnings and advice for a contract, each with its location and a fix')
  .argument('<contract>', 'the path of the OpenAPI or RAML contract')
  .option('--json', 'print the results as JSON')
  .addOption(
    new Option('--fail-on <severity>', 'also fail on results of this severity or higher').choices([
      'warning',
      'advice',
    ]),
  )
  .option(
    '--ignore <codes>',
    'a comma-separated list of warning and advice codes to hide (repeatable)',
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

addHelpDetails(command, {
  example: 'specbound lint openapi.yaml --fail-on warning',
  exitCodes: {
    0: 'The contract has no errors.',
    1: 'There are warnings or advice at or above the --fail-on severity.',
    2: 'The contract has errors, or the command could not run.',
  },
  page: 'contracts.md',
})

function asJson({ severity, code, message, remedy, position }: Finding): object {
  return { severity, code, ...position, file: shortPath(position.file), message, remedy }
}

function asText(
  findings: Finding[],
  { errors, warnings, advice }: Record<'errors' | 'warnings' | 'advice', number>,
): string {
  if (findings.length === 0) return 'No problems found.'
  const plural = (count: number): string => (count === 1 ? '' : 's')
  const summary = `${errors} error${plural(errors)}, ${warnings} warning${plural(warnings)}, ${advice} piece${plural(advice)} of advice.`
  return [...findings.map((finding) => `${describeFinding(finding)} [${finding.code}]`), summary].join('\n\n')
}
