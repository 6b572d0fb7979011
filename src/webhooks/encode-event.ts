import { type JsonObject, setOwn, valueAt } from '../contract/json.ts'
import { essenceOf, jsonMedia, mediaFor } from '../contract/media-type.ts'
import type { Contract, Media, OutboundCall, Schema } from '../contract/model.ts'
import { eventParameters } from '../contract/outbound.ts'
import { shapeOf } from '../contract/schema/shape.ts'
import { validatorFor } from '../contract/schema/validator.ts'
import { writeJson } from '../media/json.ts'
import { Outgoing } from '../media/outgoing.ts'
import { encodeRequest } from '../samples/encode-request.ts'
import type { SampleRequest } from '../samples/request.ts'
import { safeHeaders } from '../server/http/headers.ts'
import type { EncodedEvent } from './store.ts'
import type { EventContent } from './types.ts'

const outgoing = new Outgoing(true)
/** These belong to the connection, and not to the event. */
const NOT_SENT = ['host', 'expect', 'keep-alive', 'upgrade']

/** Converts an event as a response is converted, checks it and writes it. The error names places, and never a value. */
export function encodeEvent(
  contract: Contract,
  call: OutboundCall,
  event: EventContent & { type?: string },
): EncodedEvent {
  const { schemas } = contract
  const { operation } = call
  const errors: string[] = []
  const checked = (place: string, schema: Schema, value: unknown): unknown => {
    const data = outgoing.convert(value, shapeOf(schemas, schema))
    const found = validatorFor(schemas, schema, 'response')(JSON.parse(writeJson(data) ?? 'null'))
    errors.push(...found.map(({ pointer, detail }) => `${place}${pointer} ${detail}`))
    return data
  }

  const headers = Object.fromEntries(
    Object.entries(event.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
  )
  const given: JsonObject = { header: headers, query: event.query, cookie: event.cookies }
  const request: SampleRequest = { path: {}, query: {}, header: {}, cookie: {} }
  for (const { name, in: location, required, schema } of eventParameters(call)) {
    const value = valueAt(given, [location, name]) ?? (required ? shapeOf(schemas, schema).default : undefined)
    if (value !== undefined) setOwn(request[location], name, checked(`${location}/${name}`, schema, value))
    else if (required) errors.push(`${location}/${name} is required`)
  }

  const { content = [], required = false } = operation.body ?? {}
  const declared = event.type ? mediaFor(content, essenceOf(event.type)) : (jsonMedia(content) ?? content[0])
  let written: string | Uint8Array | undefined
  if (event.body === undefined) {
    if (required) errors.push('body is required')
  } else if (!declared) errors.push(event.type ? `body must not be ${event.type}` : 'body is not declared')
  else {
    const isWritten = isDocument(contract, declared, event.body)
    const value = isWritten ? event.body : checked('body', declared.schema, event.body)
    if (isWritten) written = value as string | Uint8Array
    request.body = { media: declared, value: isWritten ? '' : value }
  }
  if (errors.length > 0) {
    throw new TypeError(`The event "${call.id}" breaks the contract: ${errors.slice(0, 20).join('; ')}.`)
  }

  const encoded = encodeRequest(contract, operation, request)
  const type = declared?.type.includes('*') && request.body ? event.type : undefined
  const all = safeHeaders({ ...headers, ...encoded.headers, ...(type && { 'content-type': type }) })
  const sent = Object.entries(all).filter(([name]) => !NOT_SENT.includes(name))
  return {
    method: operation.method,
    query: encoded.url.split('?')[1] ?? '',
    headers: Object.fromEntries(sent.map(([name, value]) => [name, String(value)])),
    body: Buffer.from(written ?? encoded.body ?? ''),
  }
}

/** Whether the body is a file, which is sent as it is. */
function isDocument({ schemas }: Contract, { kind, schema }: Media, body: unknown): boolean {
  if (kind === 'json' || kind === 'hal' || kind === 'form' || kind === 'multipart') return false
  const { binary, types } = shapeOf(schemas, schema)
  return binary
    ? typeof body === 'string' || body instanceof Uint8Array
    : types.size === 0 && body instanceof Uint8Array
}
