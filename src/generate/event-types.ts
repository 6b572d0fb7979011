import type { Contract, Media, OutboundCall, ParameterLocation } from '../contract/model.ts'
import { eventParameters } from '../contract/outbound.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { atom, block, type Documented, member, type Type, union } from './code.ts'
import type { NamedTypes } from './named-types.ts'
import { aboutParameter, GROUPS } from './operation-parts.ts'

export const OUTGOING_EVENTS = 'OutgoingEvents'

/** The declaration of what `webhooks.send` takes for each webhook and callback. */
export function outgoingEvents(contract: Contract, types: NamedTypes): string {
  const events = contract.outbound.map((call) => {
    const { body } = call.operation
    const content = body
      ? member('body', union(...body.content.map((media) => bodyType(contract, media, types))), {
          optional: !body.required,
        })
      : 'body?: undefined'
    const groups = (['header', 'query', 'cookie'] as const).flatMap((location) =>
      group(contract, call, location, types),
    )
    return member(call.id, atom(block([content, ...groups])), { about: aboutEvent(call) })
  })
  return `/** The webhooks and callbacks, for \`createWebhooks<${OUTGOING_EVENTS}>()\`. */\nexport type ${OUTGOING_EVENTS} = ${block(events)}`
}

export function aboutEvent({ operation, callback }: OutboundCall): Documented {
  const { method, summary, description, deprecated } = operation
  const what = callback ? `${method} callback to ${callback.url}` : `${method} webhook`
  return { description: [what, summary, description].filter(Boolean).join('\n\n'), deprecated }
}

function bodyType({ schemas }: Contract, { schema }: Media, types: NamedTypes): Type {
  return shapeOf(schemas, schema).binary ? union(atom('string'), atom('Uint8Array')) : types.of(schema, 'Reply')
}

/** Any header may be added, such as the credentials that the receiver asks for. */
function group({ schemas }: Contract, call: OutboundCall, location: ParameterLocation, types: NamedTypes): string[] {
  const parameters = eventParameters(call).filter((parameter) => parameter.in === location)
  if (parameters.length === 0) return location === 'header' ? ['headers?: $Headers'] : []
  const needed = parameters.filter(({ required, schema }) => required && shapeOf(schemas, schema).default === undefined)
  const members = parameters.map((parameter) =>
    member(parameter.name, types.of(parameter.schema, 'Reply'), {
      optional: !needed.includes(parameter),
      about: aboutParameter(parameter),
    }),
  )
  const type = atom(block(location === 'header' ? [...members, '[name: string]: unknown'] : members))
  return [member(GROUPS[location], type, { optional: needed.length === 0 })]
}
