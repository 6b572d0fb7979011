// Writes docs/cli.md from the definitions that `--help` prints.
import type { Argument, Command, Option } from 'commander'
import { createProgram } from '../src/cli/create-program.ts'
import { helpDetailsOf } from '../src/cli/help.ts'
import { SetupError } from '../src/contract/findings.ts'

const INTRODUCTION = `<!-- Generated from src/cli by \`npm run generate\`. Edit the help text there. -->

# Command-line (CLI) reference

Run a command with \`npx specbound <command>\`. \`specbound <command> --help\` (or \`-h\`) prints the same information as this
page, and \`specbound --version\` (or \`-V\`) prints the version. A flag that takes no value is off unless you give it.
[Configuration](configuration.md) lists the environment variables, and the options that you set in code.`

/** Help text states a default in this form when the command works the value out later. */
const STATED_DEFAULT = / \(default: (.*)\)$/

export async function cliReference(): Promise<string> {
  const { commands } = await createProgram()
  const overview = commands.map((each) => [
    `[\`${each.name()}\`](#specbound-${each.name()})`,
    sentence(each.description()),
  ])
  return `${[INTRODUCTION, table(['command', 'description'], overview), ...commands.flatMap(section)].join('\n\n')}\n`
}

function section(command: Command): string[] {
  const details = helpDetailsOf(command)
  if (!details)
    throw new SetupError(`The command ${command.name()} needs an example and exit codes. Call addHelpDetails.`)
  const required = command.options.filter(({ mandatory }) => mandatory)
  const optional = command.options.filter(({ mandatory }) => !mandatory)
  const usage = [...command.registeredArguments.map(nameOf), ...required.map(({ flags }) => flags), '[flags]']
  const rows = [
    ...command.registeredArguments.map((argument) => row(nameOf(argument), argument, argument.required)),
    ...[...required, ...optional].map((option) =>
      row(option.flags, option, option.mandatory, conflicts(option, command)),
    ),
  ]
  return [
    `## \`specbound ${command.name()}\``,
    `${sentence(command.description())} See [${details.page}](${details.page}).`,
    `\`\`\`sh\nspecbound ${command.name()} ${usage.join(' ')}\n\n# For example:\n${details.example}\n\`\`\``,
    table(['argument or flag', 'description', 'default'], rows),
    ...(details.note ? [withCode(details.note)] : []),
    table(
      ['exit code', 'meaning'],
      Object.entries(details.exitCodes).map(([code, meaning]) => [code, withCode(meaning)]),
    ),
  ]
}

function nameOf(argument: Argument): string {
  const name = argument.name() + (argument.variadic ? '...' : '')
  return argument.required ? `<${name}>` : `[${name}]`
}

function row(name: string, input: Argument | Option, isRequired: boolean, excluded: string[] = []): string[] {
  const { description, argChoices, defaultValue = '' } = input
  const text = [
    sentence(description.replace(STATED_DEFAULT, '')),
    ...(argChoices ? [`One of ${argChoices.map((choice) => `\`${choice}\``).join(', ')}.`] : []),
    ...(excluded.length > 0 ? [withCode(`It cannot be combined with ${excluded.join(' or ')}.`)] : []),
  ]
  const fallback = description.match(STATED_DEFAULT)?.[1] ?? String(defaultValue)
  return [`\`${name}\``, text.join(' '), isRequired ? 'required' : withCode(fallback)]
}

function conflicts(option: Option, { options }: Command): string[] {
  const { conflictsWith } = option as Option & { conflictsWith: string[] }
  return options.filter((other) => conflictsWith.includes(other.attributeName())).map(({ long }) => String(long))
}

function sentence(text: string): string {
  const start = /^typescript\b/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1)
  return `${withCode(start)}.`
}

/** Marks flags, variables and file names as code, so that Markdown shows them as they are typed. */
function withCode(text: string): string {
  const code =
    /`[^`]*`|--[a-z-]+|\{env:NAME\}|@path|\*|\b(?:\w*_\w*|PORT|typescript|[\w./:]+\.(?:ts|json|yaml|prisma))\b/g
  return text.replace(code, (found) => (found.startsWith('`') ? found : `\`${found}\``))
}

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n')
}
