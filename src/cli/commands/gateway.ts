import { Command, InvalidArgumentError } from 'commander'
import type { GatewaySettings } from '../../gateway/gateway.ts'
import { unknownOptions } from '../../server/unknown-options.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { loadHandlerModule } from '../handler-module.ts'
import { type ListenFlags, serveVersion, withListenOptions } from '../serving.ts'

type Flags = ContractFlags & ListenFlags & GatewaySettings & { handlers?: string }

export const command: Command = withListenOptions(withContractOptions(new Command('gateway')))
  .description('run a validating, caching proxy in front of any server')
  .argument('<contract>', "the contract's main file")
  .requiredOption('--upstream <url>', "the server; it replaces the contract's whole server URL")
  .option('--handlers <module>', 'verifiers and options, and handlers that take over their operations')
  .option('--report-only', 'refuse and change nothing; log and count what breaks the contract')
  .option('--upstream-auth', 'leave security schemes that have no verifier to the upstream')
  .option('--timeout <seconds>', 'how long the upstream may be silent (default: 30)', amountOf(1))
  .option('--cache-size <MiB>', 'the memory for cached responses; 0 turns it off (default: 64)', amountOf(2 ** 20))
  .option('--cache-entry-size <MiB>', 'the largest response to cache (default: 1)', amountOf(2 ** 20))
  .option('--cache-variants <number>', 'how many variants of one URL to cache (default: 16)', amountOf(1))
  .option('--response-size <MiB>', 'the largest response to convert, link or check (default: 8)', amountOf(2 ** 20))
  .option('--allow-encoded-slashes', 'let %2F in a path parameter through')
  .action(async (path: string, flags: Flags) => {
    const contract = await openContract(path, flags)
    const { assembleGateway } = await import('../../gateway/gateway.ts')
    const module = flags.handlers ? await loadHandlerModule(flags.handlers, undefined, false) : {}
    const api = await assembleGateway(contract, flags, module).catch(async (error) => {
      // The error that stopped the start matters more than one in tidying up after it.
      await (async () => module.close?.())().catch(() => {})
      throw error
    })
    const handled = contract.operations.flatMap(({ id }) => (module.handlers?.[id] ? id : []))
    const notes = [
      `  Upstream  ${flags.upstream}`,
      ...(flags.reportOnly
        ? ['Report-only: the upstream gets every request. The counts are at /__gateway/metrics.']
        : []),
      ...(handled.length > 0 ? [`Handled here, and always validated: ${handled.join(', ')}`] : []),
      ...[...unknownOptions(module, 'module'), ...api.warnings].map((warning) => `Warning: ${warning}`),
    ]
    await serveVersion({ api, contracts: [contract], notes }, flags)
  })

function amountOf(unit: number): (text: string) => number {
  return (text) => {
    if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('It must be a number.')
    return unit > 1 ? Math.round(Number(text) * unit) : Number(text)
  }
}
