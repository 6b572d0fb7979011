import { createHash } from 'node:crypto'
import { asObject, isObject, valueAt } from '../contract/json.ts'
import { JSON_TYPE } from '../contract/media-type.ts'
import type { Contract, Media, Operation, Parameter, ParameterLocation } from '../contract/model.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import { CODECS } from '../media/codecs.ts'
import { hrefOf } from '../media/href.ts'
import { writeJson } from '../media/json.ts'
import { writeParameter } from '../media/write-parameter.ts'
import type { SampleRequest } from './request.ts'

/** What goes on the wire. Besides `url`, it is what `fetch` takes as options. */
export interface EncodedRequest {
  method: string
  /** The path and query, below the base path. */
  url: string
  headers: Record<string, string>
  body?: string
}

/** Spells a request as its operation declares. The values need not be valid, so a caller can send faults on purpose. */
export function encodeRequest(contract: Contract, operation: Operation, request: SampleRequest): EncodedRequest {
  const given = (parameter: Parameter): unknown => valueAt(request[parameter.in], [parameter.name])
  const present = (location: ParameterLocation): Parameter[] =>
    operation.parameters.filter((parameter) => parameter.in === location && given(parameter) !== undefined)
  const write = (parameter: Parameter): string => writeParameter(parameter, given(parameter))

  const headers = Object.fromEntries(present('header').map((parameter) => [parameter.name, write(parameter)]))
  if (present('cookie').length > 0) headers.cookie = present('cookie').map(write).join('; ')
  // A required query parameter that was left out must not stay behind as a template.
  const url = hrefOf({ ...operation, parameters: [...present('path'), ...present('query')] }, given)
  if (!request.body) return { method: operation.method, url, headers }
  const { media, value } = request.body
  const { type, body } = encodeBody(media, value, shapeOf(contract.schemas, media.schema))
  return { method: operation.method, url, headers: { ...headers, 'content-type': type }, body }
}

function encodeBody(media: Media, value: unknown, shape: Shape): { type: string; body: string } {
  const type = concreteType(media.type, typeof value !== 'string')
  if (media.kind === 'multipart') return multipart(media, value, shape)
  if (media.kind === 'form') return { type, body: form(media, value, shape) }
  if (media.kind === 'json' || media.kind === 'hal') return { type, body: writeJson(value) }
  if (typeof value === 'string' && !media.derived) return { type, body: value }
  return { type, body: CODECS[media.kind]?.write(value, shape) ?? writeJson(value) }
}

const WITHIN_RANGE: Record<string, string> = { 'text/*': 'text/plain', 'image/*': 'image/png' }

/** A type that a range such as `image/*` includes. */
function concreteType(range: string, isData: boolean): string {
  if (range === '*/*' || range === 'application/*') return isData ? JSON_TYPE : 'application/octet-stream'
  return WITHIN_RANGE[range] ?? range.replace('*', 'example')
}

function form(media: Media, value: unknown, shape: Shape): string {
  const pairs = Object.entries(asObject(value)).map(([name, member]) => {
    const { style, explode } = media.encoding[name] ?? {}
    const styled = style !== undefined || explode !== undefined
    // With no style, an object is JSON in one field (OpenAPI 3.1, Encoding Object).
    const json = !styled && needsJson(member, shape.member(name))
    const spelling = { style: style ?? 'form', explode: explode ?? (style ?? 'form') === 'form', json }
    return writeParameter({ name, in: 'query', ...spelling }, member)
  })
  return pairs.filter(Boolean).join('&')
}

function needsJson(value: unknown, shape: Shape): boolean {
  return isObject(value) || (Array.isArray(value) && value.length === 0 && !shape.items.binary)
}

/** RFC 7578. */
function multipart(media: Media, value: unknown, shape: Shape): { type: string; body: string } {
  const parts = Object.entries(asObject(value)).flatMap(([name, member]) => {
    const field = shape.member(name)
    const repeated = Array.isArray(member) && !needsJson(member, field)
    const disposition = `Content-Disposition: form-data; name="${name.replace(/["\r\n]/g, encodeURIComponent)}"`
    return (repeated ? member : [member]).map((item) => {
      if (typeof item !== 'string') return `${disposition}\r\nContent-Type: ${JSON_TYPE}\r\n\r\n${writeJson(item)}`
      if (!(repeated ? field.items : field).binary) return `${disposition}\r\n\r\n${item}`
      const type = concreteType(media.encoding[name]?.contentTypes[0] ?? '*/*', false)
      return `${disposition}; filename="sample"\r\nContent-Type: ${type}\r\n\r\n${item}`
    })
  })
  // No part can hold its own digest.
  const boundary = createHash('sha256').update(parts.join()).digest('hex').slice(0, 32)
  return {
    type: `${media.type.replace('*', 'form-data')}; boundary=${boundary}`,
    body: `${parts.map((part) => `--${boundary}\r\n${part}\r\n`).join('')}--${boundary}--\r\n`,
  }
}
