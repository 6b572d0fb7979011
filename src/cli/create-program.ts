import { readdirSync, readFileSync } from 'node:fs'
import { extname } from 'node:path'
import { Command } from 'commander'

/** Each file in `commands/` exports one `command`. Only the one that is asked for is loaded. */
async function loadCommands(wanted: string | undefined): Promise<Command[]> {
  const folder = new URL('./commands/', import.meta.url)
  const extension = extname(import.meta.url)
  const files = readdirSync(folder).filter((file) => file.endsWith(extension))
  const chosen = files.includes(wanted + extension) ? [wanted + extension] : files
  return Promise.all(chosen.map(async (file) => (await import(new URL(file, folder).href)).command))
}

/** The `specbound` program with the command of this name, or with all commands if there is no such command. */
export async function createProgram(wanted?: string): Promise<Command> {
  const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'))
  const program = new Command('specbound')
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride()

  for (const command of await loadCommands(wanted)) program.addCommand(command.copyInheritedSettings(program))
  return program
}
