import { Command, InvalidArgumentError } from 'commander'
import type { GatewaySettings } from '../../gateway/gateway.ts'
import { unknownOptions } from '../../server/unknown-options.ts'
import { type ContractFlags, openContract, withContractOptions } from '../contract-input.ts'
import { loadHandlerModule } from '../handler-module.ts'
import { addHelpDetails, SERVER_EXIT_CODES } from '../help.ts'
import { type ListenFlags, serveVersion, withListenOptions } from '../serving.ts'

type Flags = ContractFlags & ListenFlags & GatewaySettings & { handlers?: string }

export const command: Command = withListenOptions(withContractOptions(new Command('gateway')))
  .description('run a reverse proxy that validates requests and caches responses for an existing server')
  .argument('<contract>', 'the path of the OpenAPI or RAML contract')
  .requiredOption(
    '--upstream <url>',
    'the base URL of the server to forward requests to; it replaces the server URL in the contract, including the base path',
  )
  .option(
    '--handlers <module>',
    'a module with authentication verifiers, server options, and handlers for operations that should not be forwarded',
  )
  .option('--report-only', 'forward every request unchanged, and only log and count contract violations')
  .option('--upstream-auth', 'let the upstream server authenticate the security schemes that have no verifier')
  .option(
    '--timeout <seconds>',
    'how long to wait when the upstream server sends nothing (default: limits.requestTime, or 30)',
    amountOf(1),
  )
  .option(
    '--cache-size <MiB>',
    'the memory limit of the response cache; 0 turns caching off (default: 64)',
    amountOf(2 ** 20),
  )
  .option('--cache-entry-size <MiB>', 'the largest response body to cache (default: 1)', amountOf(2 ** 20))
  .option(
    '--cache-variants <number>',
    'how many variants of one URL to cache, such as different formats or languages (default: 16)',
    amountOf(1),
  )
  .option(
    '--response-size <MiB>',
    'the largest response body to read for format conversion, links or validation (default: 8)',
    amountOf(2 ** 20),
  )
  .option('--allow-encoded-slashes', 'accept %2F in path parameters, which is otherwise rejected')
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

addHelpDetails(command, {
  example: 'specbound gateway openapi.yaml --upstream http://127.0.0.1:8080/api',
  exitCodes: SERVER_EXIT_CODES,
  page: 'gateway.md',
})

function amountOf(unit: number): (text: string) => number {
  return (text) => {
    if (!/^\d+(\.\d+)?$/.test(text)) throw new InvalidArgumentError('It must be a number.')
    return unit > 1 ? Math.round(Number(text) * unit) : Number(text)
  }
}
