import { Command } from 'commander'
import { fakerWarnings } from '../../contract/faker/warnings.ts'
import { describeFinding } from '../../contract/findings.ts'
import type { Contract } from '../../contract/model.ts'
import { createMock, type Mock, type MockOptions } from '../../mock/mock.ts'
import { loadPrism } from '../../mock/prism.ts'
import { summaryOf } from '../../mock/summary.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { addHelpDetails, SERVER_EXIT_CODES } from '../help.ts'
import { withMockEventOptions } from '../mock-event-flags.ts'
import { checkOut, type ListenFlags, serveVersion, type Version, withListenOptions } from '../serving.ts'

type Flags = ContractFlags & ListenFlags & MockOptions & { watch?: boolean; out?: string }

interface MockVersion extends Version {
  api: Mock
}

export const command: Command = withMockEventOptions(withListenOptions(withContractOptions(new Command('mock'))))
  .description('run a mock server from the contract, without any handlers')
  .argument('<contract>', 'the path of the OpenAPI or RAML contract')
  .option('-d, --dynamic', "generate random data for each response instead of using the contract's examples")
  .option('--seed <text>', 'the random seed, which makes the generated data repeatable; implies --dynamic')
  .option('--stateful', 'store the records that clients create, update and delete')
  .option('--data <file>', 'a JSON file to load the records from and save them to; implies --stateful')
  .option('--watch', 'reload the contract when it changes')
  .option('--out <dir>', 'with --watch, regenerate the TypeScript types in this folder on each change')
  .action(async (path: string, flags: Flags) => {
    checkOut(flags)
    if (flags.watch) await mockWatched(path, flags)
    else await serveVersion(await load(await openContract(path, flags), flags), flags)
    // While the user reads the address, rather than during their first request. State may never need Prism.
    if (!flags.stateful && flags.data === undefined) setImmediate(loadPrism)
  })

addHelpDetails(command, {
  example: 'specbound mock openapi.yaml --stateful',
  exitCodes: SERVER_EXIT_CODES,
  page: 'mock.md',
})

async function mockWatched(path: string, flags: Flags): Promise<void> {
  const [{ serveWatching }, { TypesKeeper }] = await Promise.all([
    import('../watch/watch.ts'),
    import('../watch/types.ts'),
  ])
  const keeper = new TypesKeeper(flags.out)
  await serveWatching<MockVersion>(async (follow, earlier) => {
    const contract = await openContract(path, flags)
    follow(contract.files)
    const notes = keeper.update(contract)
    const version = await load(contract, flags, earlier?.api)
    return { ...version, notes: [...version.notes, ...notes] }
  }, flags)
}

async function load(contract: Contract, flags: Flags, earlier?: Mock): Promise<MockVersion> {
  const options = { ...flags, dynamic: flags.dynamic || flags.seed !== undefined }
  for (const warning of await fakerWarnings(contract, flags)) console.error(describeFinding(warning))
  const api = await createMock(contract, options, earlier)
  return {
    api,
    contracts: [contract],
    notes: [...summaryOf(contract, options, api.state), ...(api.events?.notes ?? [])],
  }
}
