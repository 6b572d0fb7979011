import { Command } from 'commander'
import { fakerWarnings } from '../../contract/faker/warnings.ts'
import { describeFinding } from '../../contract/findings.ts'
import type { Contract } from '../../contract/model.ts'
import { createMock, type Mock, type MockOptions } from '../../mock/mock.ts'
import { loadPrism } from '../../mock/prism.ts'
import { summaryOf } from '../../mock/summary.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { withMockEventOptions } from '../mock-event-flags.ts'
import { checkOut, type ListenFlags, serveVersion, type Version, withListenOptions } from '../serving.ts'

type Flags = ContractFlags & ListenFlags & MockOptions & { watch?: boolean; out?: string }

interface MockVersion extends Version {
  api: Mock
}

export const command: Command = withMockEventOptions(withListenOptions(withContractOptions(new Command('mock'))))
  .description('run a mock of the API, with no code')
  .argument('<contract>', "the contract's main file")
  .option('-d, --dynamic', 'make up new data for each request, instead of the examples')
  .option('--seed <text>', 'make the dynamic data repeatable; implies --dynamic')
  .option('--stateful', 'remember what is created, changed and deleted')
  .option('--data <file>', 'the JSON file that seeds and keeps the state; implies --stateful')
  .option('--watch', 'reload the contract when it changes')
  .option('--out <dir>', 'with --watch: keep the generated types in this folder up to date')
  .action(async (path: string, flags: Flags) => {
    checkOut(flags)
    if (flags.watch) await mockWatched(path, flags)
    else await serveVersion(await load(await openContract(path, flags), flags), flags)
    // While the user reads the address, rather than during their first request. State may never need Prism.
    if (!flags.stateful && flags.data === undefined) setImmediate(loadPrism)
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
