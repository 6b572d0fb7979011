import { extname } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Command } from 'commander'
import { readManifest } from '../../build/packages.ts'
import { SetupError } from '../../contract/findings.ts'
import { asObject, asText } from '../../contract/json.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { collect } from '../flags.ts'
import { handlerFile } from '../handler-module.ts'
import { addHelpDetails } from '../help.ts'
import { command as serve } from './serve.ts'

type Served = ContractFlags & { handlers?: string[]; mockMissing?: boolean }
type Flags = Served & { out: string; external?: string[]; include?: string[] }

export const command: Command = withContractOptions(new Command('build'))
  .description('bundle the API into a folder that runs with `node server.js` and needs no npm install')
  .argument(
    '[contract...]',
    'the contract, or one contract for each API version (default: those in the start script of package.json)',
  )
  .option(
    '--handlers <module>',
    'the JavaScript or TypeScript handler module; give one for each contract, in the same order',
    collect,
  )
  .option('--out <dir>', 'the output folder', 'dist')
  .option('--include <path>', 'an extra file or folder to copy into the build (repeatable)', collect)
  .option(
    '--external <package>',
    'a package to copy with its dependencies instead of bundling it (repeatable)',
    collect,
  )
  .action(async (given: string[], own: Flags) => {
    const [paths, served]: [string[], Served] = given.length > 0 ? [given, {}] : fromStartScript()
    const flags = { ...served, ...own, overlays: [...(served.overlays ?? []), ...(own.overlays ?? [])] }
    if (flags.handlers?.length !== paths.length) {
      throw new SetupError('Give one --handlers <module> for each contract, in the same order.')
    }
    const handlers = flags.handlers.map(handlerFile)
    const contracts = await Promise.all(paths.map((path) => openContract(path, flags)))
    const { buildServer } = await import('../../build/build.ts')
    const { out, external = [], include = [] } = flags
    const runtime = fileURLToPath(new URL(`../built-server${extname(import.meta.url)}`, import.meta.url))
    const built = await buildServer({ project: process.cwd(), out, contracts, handlers, runtime, external, include })

    for (const warning of built.warnings) console.error(warning)
    if (flags.mockMissing) console.error('A build has no mock, so an operation without a handler returns 501.')
    const summary = `Wrote ${out} (${(built.size / 1e6).toFixed(1)} MB). Run it there with: node server.js`
    console.log([...built.notes, summary].join('\n'))
  })

addHelpDetails(command, {
  example: 'specbound build openapi.yaml --handlers src/index.ts',
  note: 'The built server accepts --port and --host, as `specbound serve` does.',
  exitCodes: {
    0: 'The build was written.',
  },
  page: 'deployment.md',
})

/** The contracts and flags that `npm start` gives to `serve`, so that a project states them once. */
function fromStartScript(): [string[], Served] {
  const script = asText(asObject(readManifest('package.json').scripts).start) ?? ''
  const words: string[] = script.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []
  const rest = words.includes('serve') ? words.slice(words.indexOf('serve') + 1) : []
  const end = rest.findIndex((word) => /^(\d?[<>]|[&|;])/.test(word))
  const args = rest.slice(0, end < 0 ? undefined : end).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'))
  const reader = new Command().exitOverride()
  // Without their parsers, since `--port $PORT` means something only to a shell.
  for (const option of serve.options) {
    if (option.name() === 'port') reader.option(option.flags)
    else reader.addOption(option)
  }
  const { operands } = reader.parseOptions(args)
  if (operands.length === 0) {
    throw new SetupError(
      'The start script in package.json does not run `specbound serve`, so name what to build:\n' +
        '  specbound build <contract> --handlers <module>',
    )
  }
  return [operands, reader.opts()]
}
