import type { Contract } from '../../contract/model.ts'
import { atom, block, indent, key, literal, member } from '../code.ts'
import { NamedTypes } from '../named-types.ts'
import { aboutOperation, STATUS_TYPES } from '../operation-parts.ts'
import { generatedModule } from '../output.ts'
import { callerRequestType, callType, resultTypes } from './call-types.ts'
import { incomingEvents } from './incoming-events.ts'
import { planFor } from './plan.ts'
import { RUNTIME_EXPORTS, runtimeSource, VERIFIER_EXPORTS, verifierSource } from './runtime.ts'

const COMMENTS = /^ *\/\/.*|\/\*\*[\s\S]*?\*\//gm

/** A contract with no links or no lists does not use these, which `noUnusedLocals` would report. */
const OPTIONAL_TYPES = 'type $Optional = [Linked<never, never>, ListCall<never, never, never>]'

export interface ClientPresets {
  /** The default of the client's `ifMatch` option. */
  ifMatch?: 'always' | 'declared' | false
}

/** The source of a TypeScript client for a contract: one module, with no imports. */
export function generateClient(contract: Contract, presets: ClientPresets = {}): string {
  const hasEvents = contract.outbound.length > 0
  const runtime = hasEvents ? `${runtimeSource()}\n\n${verifierSource()}` : runtimeSource()
  const ofEvents = hasEvents ? ['IncomingEvent', ...VERIFIER_EXPORTS] : []
  const types = new NamedTypes(contract.schemas, ['Input'], {
    exported: ['ApiClient', 'ApiClientOptions', 'Requests', 'Results', ...RUNTIME_EXPORTS, ...ofEvents],
    used: [
      'AsyncIterable',
      ...(hasEvents ? ['Extract'] : []),
      ...(runtime.replace(COMMENTS, '').match(/\b[A-Z]\w*/g) ?? []),
    ],
  })
  const { operations } = contract
  const calls = operations.map((each) =>
    member(each.id, callType(contract, each, types), { about: aboutOperation(each) }),
  )
  const requests = operations.map((each) => member(each.id, callerRequestType(contract, each, types)))
  const results = operations.map((each) => {
    const alternatives = resultTypes(contract, each, types).map((result) => `| ${result}`)
    return `${key(each.id)}:\n${indent(alternatives.join('\n'))}`
  })
  const plans = operations.map((each) => `  ${literal(planFor(contract, each))},\n`)
  return generatedModule('sdk', [
    factory(presets),
    `export type ApiClientOptions = ClientSettings<${block(credentials(contract))}>`,
    `export type ApiClient = ${block(calls)}`,
    `/** The request of each operation. */\nexport type Requests = ${block(requests)}`,
    `/** What each operation resolves to. */\nexport type Results = ${block(results)}`,
    ...(hasEvents ? incomingEvents(contract, types) : []),
    ...types.declarations(),
    `const PLANS: Plan[] = [\n${plans.join('')}]`,
    STATUS_TYPES,
    OPTIONAL_TYPES,
    runtime,
  ])
}

function factory({ ifMatch = 'always' }: ClientPresets): string {
  const preset = literal(ifMatch)
  return `/** A client for the API at \`baseUrl\`. Its \`ifMatch\` is ${preset} unless you set it. */
export function createClient(options: ApiClientOptions): ApiClient {
  return connect(PLANS, { ...options, ifMatch: options?.ifMatch ?? ${preset} }) as ApiClient
}`
}

/** A client certificate is a matter for `fetch`. */
function credentials({ securitySchemes }: Contract): string[] {
  return Object.entries(securitySchemes)
    .filter(([, { type }]) => type !== 'mutualTLS')
    .map(([name, scheme]) => {
      const type = atom(`Provided<${scheme.type === 'basic' ? 'BasicLogin' : 'string'}>`)
      return member(name, type, { optional: true, about: scheme })
    })
}
