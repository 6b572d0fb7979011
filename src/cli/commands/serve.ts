import { Command } from 'commander'
import { SetupError } from '../../contract/findings.ts'
import type { Contract } from '../../contract/model.ts'
import type { EventSettings } from '../../mock/events.ts'
import type { ApiPart } from '../../server/api.ts'
import { assembleVersion } from '../assemble.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { collect } from '../flags.ts'
import { handlerFile, loadHandlerModule } from '../handler-module.ts'
import { addHelpDetails, SERVER_EXIT_CODES } from '../help.ts'
import { withMockEventOptions } from '../mock-event-flags.ts'
import { checkOut, type ListenFlags, serveVersion, type Version, withListenOptions } from '../serving.ts'

type Flags = ContractFlags &
  ListenFlags &
  EventSettings & { handlers?: string[]; mockMissing?: boolean; watch?: boolean; out?: string[] }

export const command: Command = withMockEventOptions(withListenOptions(withContractOptions(new Command('serve'))))
  .description('run the API server with your handlers')
  .argument('<contract...>', 'the contract, or one contract for each API version')
  .option(
    '--handlers <module>',
    'the JavaScript or TypeScript handler module; give one for each contract, in the same order; required unless --mock-missing is given',
    collect,
  )
  .option('--mock-missing', 'use the mock for operations that have no handler; not allowed when NODE_ENV is production')
  .option(
    '--watch',
    'reload the contract and handlers when they change, regenerate the types, and report Prisma schema drift',
  )
  .option(
    '--out <dir>',
    'with --watch, the folder of the generated types; give one for each contract (default: the folder that the handlers import them from)',
    collect,
  )
  .action(async (paths: string[], flags: Flags) => {
    checkFlags(paths, flags)
    if (flags.watch) await serveWatched(paths, flags)
    else await serveVersion(await load(await openAll(paths, flags), flags), flags)
  })

addHelpDetails(command, {
  example: 'specbound serve openapi.yaml --handlers src/index.ts --watch',
  exitCodes: SERVER_EXIT_CODES,
  page: 'server.md',
})

function checkFlags(paths: string[], { handlers, mockMissing, watch, out, webhookAllow, webhookSecret }: Flags): void {
  if (mockMissing) refuseInProduction()
  else if (webhookAllow || webhookSecret) {
    throw new SetupError(
      '--webhook-allow and --webhook-secret are for --mock-missing. For your handlers, set WEBHOOK_ALLOW and WEBHOOK_SECRETS.',
    )
  }
  if (!handlers && !mockMissing) {
    throw new SetupError('Give --handlers <module>. To run with no handlers, use `specbound mock`.')
  }
  checkOut({ out, watch })
  for (const [flag, given] of [['--handlers <module>', handlers] as const, ['--out <dir>', out] as const]) {
    if (given && given.length !== paths.length) {
      throw new SetupError(`Give one ${flag} for each contract, in the same order.`)
    }
  }
}

function refuseInProduction(): void {
  if (process.env.NODE_ENV !== 'production') return
  throw new SetupError(
    '--mock-missing is refused when NODE_ENV is production, because clients would mistake mock responses for real ones. ' +
      'Without it, an operation that has no handler returns 501.',
  )
}

function openAll(paths: string[], flags: Flags): Promise<Contract[]> {
  return Promise.all(paths.map((path) => openContract(path, flags)))
}

async function serveWatched(paths: string[], flags: Flags): Promise<void> {
  const [{ serveWatching }, { freshImporter }, { TypesKeeper }, { reportDrift }] = await Promise.all([
    import('../watch/watch.ts'),
    import('../watch/fresh-import.ts'),
    import('../watch/types.ts'),
    import('../watch/drift.ts'),
  ])
  reportDrift()
  const keepers = paths.map((_, index) => new TypesKeeper(flags.out?.[index]))
  await serveWatching(async (follow) => {
    const contracts = await openAll(paths, flags)
    follow(contracts.flatMap(({ files }) => files))
    // Before the handlers, so that the editor shows what a changed contract breaks in them.
    const notes = keepers.flatMap((keeper, index) => {
      const handlers = flags.handlers?.[index]
      return keeper.update(contracts[index] as Contract, handlers && handlerFile(handlers), paths.length === 1)
    })
    const version = await load(contracts, flags, freshImporter(follow))
    return { ...version, notes: [...version.notes, ...notes] }
  }, flags)
}

function load(contracts: Contract[], flags: Flags, importFile?: (file: string) => Promise<unknown>): Promise<Version> {
  const loaders = (flags.handlers ?? []).map((path) => () => loadHandlerModule(path, importFile))
  return assembleVersion(contracts, loaders, flags.mockMissing ? (parts) => mockMissing(parts, flags) : undefined)
}

async function mockMissing(parts: ApiPart[], flags: Flags): Promise<{ part: ApiPart; notes: string[] }[]> {
  // Again, since a handler module may have loaded a `.env` file.
  refuseInProduction()
  const { withMissingMocked } = await import('../../mock/missing.ts')
  return Promise.all(parts.map((part) => withMissingMocked(part, flags)))
}
