import type { Contract, SecurityScheme } from '../contract/model.ts'
import { schemesOf } from '../server/credentials.ts'
import { atom, block, indent, key, literal, member } from './code.ts'
import { OUTGOING_EVENTS, outgoingEvents } from './event-types.ts'
import { NamedTypes } from './named-types.ts'
import { aboutOperation, STATUS_TYPES } from './operation-parts.ts'
import { generatedModule } from './output.ts'
import { replyTypes } from './reply-type.ts'
import { requestType } from './request-type.ts'

const CALLER = '<Caller extends specbound.Principal = specbound.Principal>'
const NAMES = {
  exported: ['Handlers', 'Security', 'Requests', 'Replies'],
  used: ['Caller', 'Promise', 'AsyncIterable', 'File', 'Blob', 'Date', 'Uint8Array'],
}

const HELPERS = `type $Awaitable<Value> = Value | Promise<Value>
type $String = string | bigint | specbound.DecimalLike
type $Number = number | bigint | specbound.DecimalLike
type $File = string | specbound.Bytes | specbound.Download<string | specbound.Bytes>
type $Headers = { [name: string]: specbound.HeaderValue | undefined }
${STATUS_TYPES}`

/** The source of a module with the types of a contract's schemas, handlers and verifiers. */
export function generateTypes(contract: Contract): string {
  const sends = contract.outbound.length > 0
  const exported = [...NAMES.exported, ...(sends ? [OUTGOING_EVENTS] : [])]
  const types = new NamedTypes(contract.schemas, ['Input', 'Received', 'Reply'], { ...NAMES, exported })
  const { operations } = contract
  const handlers = operations.map((operation) => {
    const id = literal(operation.id)
    const type = atom(`(request: Requests<Caller>[${id}]) => $Awaitable<Replies[${id}]>`)
    return member(operation.id, type, { about: aboutOperation(operation) })
  })
  const requests = operations.map((operation) => member(operation.id, atom(requestType(contract, operation, types))))
  const replies = operations.map((operation) => {
    const alternatives = replyTypes(contract, operation, types).map((reply) => `| ${reply}`)
    return `${key(operation.id)}:\n${indent(alternatives.join('\n'))}`
  })
  const main = [
    `/** A handler for each operation. */\nexport type Handlers${CALLER} = ${block(handlers)}`,
    `/** A verifier for each security scheme. */\nexport type Security${CALLER} = ${block(verifiers(contract))}`,
    `/** The request that each handler receives. */\nexport type Requests${CALLER} = ${block(requests)}`,
    `/** What each handler may return. */\nexport type Replies = ${block(replies)}`,
    ...(sends ? [outgoingEvents(contract, types)] : []),
    ...types.declarations(),
  ]
  return generatedModule('generate', ["import type * as specbound from 'specbound'", ...main, HELPERS])
}

function verifiers({ securitySchemes, operations }: Contract): string[] {
  const used = new Set(schemesOf(operations))
  return Object.entries(securitySchemes).map(([name, scheme]) =>
    member(name, atom(`specbound.Verifier<${credentialType(scheme)}, Caller>`), {
      optional: !used.has(name),
      about: scheme,
    }),
  )
}

function credentialType({ type }: SecurityScheme): string {
  if (type === 'basic') return 'specbound.BasicCredentials'
  return type === 'mutualTLS' ? "import('node:tls').PeerCertificate" : 'string'
}
