import { type Command, CommanderError } from 'commander'
import { SetupError } from '../contract/findings.ts'

const EXIT_USAGE = 2

/** Runs a program that has `exitOverride`. What the user can fix is printed without a stack, and exits with 2. */
export async function runProgram(program: Command): Promise<void> {
  try {
    await program.parseAsync()
  } catch (error) {
    if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : EXIT_USAGE)
    // By name, since a handler module may throw it from its own copy of this package.
    if (!(error instanceof Error) || error.name !== SetupError.name) throw error
    process.stderr.write(`${error.message}\n`, () => process.exit(EXIT_USAGE))
  }
}
