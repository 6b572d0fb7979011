import type { Command } from 'commander'

/** What `--help` prints below the flags. docs/cli.md is generated from the same values. */
export interface HelpDetails {
  example: string
  note?: string
  /** Code 2 is added to these, unless it is given. */
  exitCodes: Record<number, string>
  /** The page in docs/ that explains the command. */
  page: string
}

/** For the commands that run until they are stopped. */
export const SERVER_EXIT_CODES = {
  0: 'The server shut down cleanly after SIGINT or SIGTERM.',
  1: 'The shutdown failed, or a second signal cut it short.',
  2: 'The server could not start, for example because of an invalid flag or contract.',
}

const CANNOT_RUN = 'The command could not run, for example because of an invalid flag or input file.'
const details = new WeakMap<Command, HelpDetails>()

export function addHelpDetails(command: Command, given: HelpDetails): void {
  const exitCodes = { 2: CANNOT_RUN, ...given.exitCodes }
  details.set(command, { ...given, exitCodes })
  const codes = Object.entries(exitCodes).map(([code, meaning]) => `  ${code.padEnd(3)}  ${meaning}`)
  const sections = [
    ...(given.note ? [given.note] : []),
    `Example:\n  ${given.example}`,
    ['Exit codes:', ...codes].join('\n'),
    `Documentation: docs/${given.page} in the specbound package`,
  ]
  command.addHelpText('after', `\n${sections.join('\n\n')}`)
}

export function helpDetailsOf(command: Command): HelpDetails | undefined {
  return details.get(command)
}
