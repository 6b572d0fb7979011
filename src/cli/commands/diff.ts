import { Command, Option } from 'commander'
import { describeFinding, SetupError } from '../../contract/findings.ts'
import { accept, readAcceptances } from '../../diff/accepted.ts'
import { type Change, fails } from '../../diff/change.ts'
import { compareContracts } from '../../diff/compare.ts'
import { asAnnotations } from '../../diff/output/github.ts'
import { asJson } from '../../diff/output/json.ts'
import { asMarkdown } from '../../diff/output/markdown.ts'
import { asText } from '../../diff/output/text.ts'
import { loadVersion } from '../../diff/revision.ts'
import { type ContractFlags, withContractOptions } from '../contract-input.ts'
import { addHelpDetails } from '../help.ts'
import { print } from '../standard-output.ts'

const FORMATS = {
  text: asText,
  json: asJson,
  markdown: asMarkdown,
  github: (changes: Change[]) => asAnnotations(changes, process.env.GITHUB_WORKSPACE ?? process.cwd()),
}

type Flags = ContractFlags & { format: keyof typeof FORMATS; json?: boolean; accept?: string }

export const command: Command = withContractOptions(new Command('diff'))
  .description('compare two versions of a contract, and fail on breaking changes')
  .argument('<old>', 'the old contract: a file, or a git revision and path such as main:openapi.yaml')
  .argument('<new>', 'the new contract: a file, or a git revision and path')
  .addOption(new Option('--format <format>', 'the output format').choices(Object.keys(FORMATS)).default('text'))
  .addOption(new Option('--json', 'the same as --format json').conflicts('format'))
  .option('--accept <file>', 'a YAML file that lists the breaking changes to allow, each with a reason')
  .action(async (old: string, next: string, { format, json, accept: file, ...options }: Flags) => {
    const acceptances = file === undefined ? [] : readAcceptances(file)
    const [before, after] = [await loadVersion(old, options), await loadVersion(next, options)]
    try {
      const { changes, warnings } = accept(compareContracts(before, after), acceptances)
      const unapplied = after.warnings.filter(({ code }) => code === 'overlay-no-match')
      for (const warning of [...unapplied, ...warnings]) console.error(describeFinding(warning))
      print(FORMATS[json ? 'json' : format](changes))
      process.exitCode = changes.some(fails) ? 1 : 0
    } catch (error) {
      // Node would exit with 1, which here means that a break was found.
      throw new SetupError(`The contracts could not be compared: ${(error as Error).stack}`)
    }
  })

addHelpDetails(command, {
  example: 'specbound diff main:openapi.yaml openapi.yaml',
  exitCodes: {
    0: 'Every change is compatible or accepted.',
    1: 'A change is breaking or possibly breaking.',
  },
  page: 'diff.md',
})
