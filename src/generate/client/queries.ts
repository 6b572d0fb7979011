import { isWrite } from '../../contract/behaviour.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import { invalidationPlanner } from '../../contract/resources/invalidation.ts'
import { atom, block, literal, member } from '../code.ts'
import { aboutOperation } from '../operation-parts.ts'
import { generatedModule } from '../output.ts'
import { answerChoices } from './media-choice.ts'
import { listOf } from './plan.ts'
import { queryRuntimeSource } from './runtime.ts'

type Kind = 'query' | 'list' | 'mutation'

/** Only types, which leave no import behind. So `.js` suits every compiler setting, and Node and bundlers never see it. */
const IMPORTS = `import type { DataTag, InfiniteData, QueryClient, SkipToken } from '@tanstack/react-query'
import type { ApiClient, Requests, Results } from './index.js'`

const FACTORY = `/**
 * TanStack Query options for each operation of a client. Every key starts with \`scope\`, which is the client's
 * \`baseUrl\` unless you set it.
 */
export function createQueries(client: ApiClient, options: { scope?: string | undefined } = {}): ApiQueries {
  return optionsFor(ENTRIES, client, options.scope) as ApiQueries
}`

/** The source of a module with TanStack Query options, to go beside the client's `index.ts`. */
export function generateQueries(contract: Contract): string {
  const offered = contract.operations.flatMap((operation) => {
    const kind = kindOf(contract, operation)
    return kind ? [{ operation, kind }] : []
  })
  const reads = offered.filter(({ kind }) => kind !== 'mutation').map(({ operation }) => operation)
  const targetsOf = invalidationPlanner(contract, reads)
  const members = offered.map(({ operation, kind }) =>
    member(operation.id, atom(typeOf(operation, kind)), { about: aboutOperation(operation) }),
  )
  const entries = offered.map(({ operation, kind }) => {
    return `  ${literal([operation.id, kind, ...(kind === 'mutation' ? [targetsOf(operation)] : [])])},\n`
  })
  return generatedModule('sdk', [
    IMPORTS,
    FACTORY,
    `export type ApiQueries = ${block(members)}`,
    "/** The error of an operation's query or mutation. */\nexport type ApiError<Id extends keyof Results = keyof Results> = ErrorOf<Results[Id]>",
    `const ENTRIES: Entry[] = [\n${entries.join('')}]`,
    queryRuntimeSource(),
  ])
}

function kindOf(contract: Contract, operation: Operation): Kind | undefined {
  const role = resourcesOf(contract).actionOf(operation)?.role
  if (isWrite(operation) && role !== 'list' && role !== 'read') return 'mutation'
  // An event stream can be read only once, and these methods have no data, so there is nothing to cache.
  const isStream = answerChoices(contract, operation).some(({ kind }) => kind === 'events')
  if (isStream || ['HEAD', 'OPTIONS', 'TRACE'].includes(operation.method)) return undefined
  return listOf(contract, operation) ? 'list' : 'query'
}

function typeOf(operation: Operation, kind: Kind): string {
  const id = literal(operation.id)
  const types = `Requests[${id}], Results[${id}]`
  if (kind === 'list') return `ListQuery<${types}, ItemOf<ApiClient[${id}]>>`
  return `${kind === 'query' ? 'Query' : 'Mutation'}<${types}>`
}
