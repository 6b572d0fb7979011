import { readdirSync, readFileSync } from 'node:fs'
import { extname } from 'node:path'
import { Command } from 'commander'
import { runProgram } from './program.ts'

/** Each file in `commands/` exports one `command`. Only the one that is asked for is loaded. */
async function loadCommands(wanted: string | undefined): Promise<Command[]> {
  const folder = new URL('./commands/', import.meta.url)
  const extension = extname(import.meta.url)
  const files = readdirSync(folder).filter((file) => file.endsWith(extension))
  const chosen = files.includes(wanted + extension) ? [wanted + extension] : files
  return Promise.all(chosen.map(async (file) => (await import(new URL(file, folder).href)).command))
}

const { version, description } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'))
const program = new Command('specbound')
  .description(description)
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride()

for (const command of await loadCommands(process.argv[2])) program.addCommand(command.copyInheritedSettings(program))

await runProgram(program)
