import { jsonMedia } from '../../contract/media-type.ts'
import type { Contract, Media, OutboundCall } from '../../contract/model.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { atom, block, indent, literal, member, NEVER, union } from '../code.ts'
import { aboutEvent } from '../event-types.ts'
import type { NamedTypes } from '../named-types.ts'

/** The SDK's function that verifies a webhook or a callback, with the types that it gives. */
export function incomingEvents(contract: Contract, types: NamedTypes): string[] {
  const events = contract.outbound.map((call) => {
    const { body } = call.operation
    const bodies = (body?.content ?? []).map((media) => {
      const kind = readAs(contract, media)
      return kind === 'json' ? types.of(media.schema, 'Output') : atom(kind === 'text' ? 'string' : 'Uint8Array')
    })
    return `| ${block([
      member('name', atom(literal(call.id)), { about: aboutEvent(call) }),
      member('body', union(...bodies, body?.required ? NEVER : atom('undefined'))),
    ])}`
  })
  const plans = contract.outbound.map((call) => `  ${literal(planOf(contract, call))},\n`)
  return [
    `/** A webhook or a callback. Its \`id\` is the same each time that it is delivered. */
export type IncomingEvent = { id: string; timestamp: Date } & (\n${indent(events.join('\n'))}\n)`,
    `/** Checks the signature of a webhook or a callback, and gives the event. Rejects with an \`EventVerificationError\`. */
export function verifyEvent<Name extends IncomingEvent['name'] = IncomingEvent['name']>(
  request: SignedRequest,
  options: VerifyOptions<Name>,
): Promise<Extract<IncomingEvent, { name: Name }>> {
  return readSignedEvent(EVENT_PLANS, request, options) as Promise<never>
}`,
    `const EVENT_PLANS: EventPlan[] = [\n${plans.join('')}]`,
  ]
}

function readAs({ schemas }: Contract, { kind, schema }: Media): 'json' | 'text' | 'bytes' {
  if (kind === 'json' || kind === 'hal') return 'json'
  return kind === 'binary' || kind === 'multipart' || shapeOf(schemas, schema).binary ? 'bytes' : 'text'
}

function planOf(contract: Contract, { id, operation: { body } }: OutboundCall): object {
  const json = jsonMedia(body?.content)
  const shape = json && shapeOf(contract.schemas, json.schema).common
  const marks = [...(shape?.properties ?? [])].flatMap(([field, { choices, writeOnly }]) => {
    const isMark = shape?.required.has(field) && !writeOnly && choices?.every((value) => typeof value === 'string')
    return isMark ? [[field, choices]] : []
  })
  const bodies = (body?.content ?? []).map((media) => [media.type, readAs(contract, media)])
  return { name: id, bodies: Object.fromEntries(bodies), marks }
}
