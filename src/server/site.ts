import { SetupError, suggest } from '../contract/findings.ts'
import type { Contract, Operation } from '../contract/model.ts'
import { Outgoing } from '../media/outgoing.ts'
import type { AroundHandler, FormatError, Handler, HeaderValue, Verifier } from './handler.ts'
import type { Implementation } from './options.ts'
import type { Runtime } from './runtime.ts'

/** One contract, bound to its code. */
export interface Site {
  contract: Contract
  runtime: Runtime
  operations: ReadonlyMap<string, Operation>
  handlers: Map<string, Handler>
  /** The ids of the operations that another server implements. Neither its responses nor its large numbers are refused. */
  remote: ReadonlySet<string>
  verifiers: ReadonlyMap<string, Verifier<unknown>>
  outgoing: Outgoing
  formatError: FormatError | undefined
  problemHeaders: Mocking['problemHeaders']
}

/** What only the mock gives beside its handlers. */
export interface Mocking {
  /** The headers that the contract requires of an error that the server answers itself. */
  problemHeaders?(operation: Operation, status: number): Record<string, HeaderValue>
}

/** Throws a `SetupError` that lists every way in which the code and the contract do not fit. */
export function bindSite(
  contract: Contract,
  implementation: Implementation & Mocking & Partial<Pick<Site, 'remote'>>,
  runtime: Runtime,
): Site {
  const operations = new Map(contract.operations.map((operation) => [operation.id, operation]))
  const faults: string[] = []
  const handlers = functionsOf<Handler>(implementation.handlers, 'handler', [...operations.keys()], 'operation', faults)
  const schemes = Object.keys(contract.securitySchemes)
  const verifiers = functionsOf<Verifier<unknown>>(
    implementation.security,
    'verifier',
    schemes,
    'security scheme',
    faults,
  )

  for (const scheme of schemes.filter((name) => !verifiers.has(name))) {
    const secured = contract.operations.filter(({ security }) => security.flat().some((need) => need.scheme === scheme))
    if (secured.length === 0) continue
    const more = secured.length > 1 ? ` and ${secured.length - 1} more` : ''
    faults.push(
      `The security scheme "${scheme}" protects ${secured[0]?.id}${more}, but has no verifier. ` +
        `Add \`security: { ${JSON.stringify(scheme)}: async (credential) => principalOrNull }\` to the handler module.`,
    )
  }
  const { aroundHandler = runtime.settings.aroundHandler, formatError = runtime.settings.formatError } = implementation
  for (const [name, hook] of Object.entries({ aroundHandler, formatError })) {
    if (hook !== undefined && typeof hook !== 'function') faults.push(`The option ${name} is not a function.`)
  }
  if (faults.length > 0) throw new SetupError(faults.join('\n'))
  if (aroundHandler) for (const [id, handler] of handlers) handlers.set(id, wrapped(handler, aroundHandler))
  // With checks on, a member that a closed schema forbids is reported. With them off it must still not leave.
  const outgoing = new Outgoing(!runtime.settings.checkResponses)
  return {
    contract,
    runtime,
    operations,
    handlers,
    remote: implementation.remote ?? new Set(),
    verifiers,
    outgoing,
    formatError,
    problemHeaders: implementation.problemHeaders,
  }
}

function wrapped(handler: Handler, around: AroundHandler): Handler {
  return async (request) => {
    const reply = await around(request, async () => handler(request))
    if (!reply) throw new TypeError('There is no reply. Both the handler and aroundHandler must return one.')
    return reply
  }
}

function functionsOf<Fn>(
  given: object | undefined,
  role: string,
  known: string[],
  kind: string,
  faults: string[],
): Map<string, Fn> {
  const names = new Set(known)
  const found = new Map<string, Fn>()
  for (const [name, value] of Object.entries(given ?? {})) {
    if (value === undefined) continue
    if (!names.has(name))
      faults.push(`The ${role} "${name}" matches no ${kind}. ${suggest(name, known)}Rename or remove it.`)
    else if (typeof value !== 'function') faults.push(`The ${role} "${name}" is not a function.`)
    else found.set(name, value.bind(given))
  }
  return found
}
