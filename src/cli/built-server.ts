import { readFileSync } from 'node:fs'
import { deserialize } from 'node:v8'
import { Command } from 'commander'
import type { Contract } from '../contract/model.ts'
import { assembleVersion, startHandlerModule } from './assemble.ts'
import { runProgram } from './program.ts'
import { type ListenFlags, serveVersion, withListenOptions } from './serving.ts'

/** What `node server.js` does in a build. Each module has the path that the user knows it by. */
export function runBuiltServer(contractsFile: string, modules: [string, () => Promise<unknown>][]): Promise<void> {
  const program = withListenOptions(new Command('node server.js')).exitOverride()
  program.action(async (flags: ListenFlags) => {
    const contracts: Contract[] = deserialize(readFileSync(contractsFile))
    const loaders = modules.map(
      ([path, load]) =>
        () =>
          startHandlerModule(path, load),
    )
    await serveVersion(await assembleVersion(contracts, loaders), flags)
  })
  return runProgram(program)
}
