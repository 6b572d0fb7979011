import { isDeepStrictEqual } from 'node:util'
import { CONDITIONAL_METHODS, isRead } from '../../contract/behaviour.ts'
import { isObject } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { resultSchema, siblingOf } from '../../contract/operations.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { writeJson } from '../../media/json.ts'
import type { ResolvedLink } from '../../media/representation.ts'
import { digest } from '../digest.ts'
import type { Exchange } from '../exchange.ts'
import type { Answer } from './answer.ts'
import type { Coding } from './compress.ts'
import { formatTag, handlerState, hashState, type State } from './entity-tags.ts'

export interface Tag {
  state: State
  etag: string
  /** The resource that the tag belongs to, where that is not the one that was asked. */
  of: string | undefined
}

export type Tagger = (
  exchange: Exchange,
  answer: Answer,
  links: readonly ResolvedLink[],
  body: string | Uint8Array | undefined,
  coding: Coding | undefined,
) => Tag | undefined

/** A read gets an ETag, and so does a write that answers with the resource: the next write needs it. */
export function prepareTagging(contract: Contract, operation: Operation): Tagger {
  const { method } = operation
  const reads = isRead(operation)
  const writable = !reads || CONDITIONAL_METHODS.some((write) => siblingOf(contract, operation, write))
  const shapes = new Map<Operation | undefined, Shape | undefined>()
  const ownRead = siblingOf(contract, operation, 'GET')

  function shapeReadBy(read: Operation | undefined): Shape | undefined {
    if (!shapes.has(read)) {
      const schema = read?.method === 'GET' ? resultSchema(read) : undefined
      shapes.set(read, schema && shapeOf(contract.schemas, schema))
    }
    return shapes.get(read)
  }

  function isResource({ input }: Exchange, { status, variant, data }: Answer, self: ResolvedLink | undefined): boolean {
    if (reads) return status === 200 || status === 203
    const shape = shapeReadBy(method === 'POST' ? self?.target : ownRead)
    if (status > 201 || !shape || variant?.shape !== shape) return false
    if (method !== 'PUT') return method !== 'DELETE'
    // PUT must have stored what was sent (RFC 9110, 9.3.4).
    if (!isObject(input.body) || !isObject(data)) return false
    return Object.entries(input.body).every(
      ([name, value]) => shape.member(name).writeOnly || isDeepStrictEqual(value, data[name]),
    )
  }

  return (exchange, answer, links, body, coding) => {
    const { variant, data, response } = answer
    const self = method === 'POST' ? links.find(({ rel, templated }) => rel === 'self' && !templated) : undefined
    const describes = body !== undefined && isResource(exchange, answer, self)
    const plain = variant?.kind === 'json' || data === undefined
    const given = handlerState(answer)
    // Only where a write may quote the tag must it be the same for every format.
    const fromBody = !given && (plain || !writable)
    const state = given ?? (describes ? hashState(fromBody ? body : writeJson(data)) : undefined)
    if (!state) return undefined
    const isFirst = plain && (!response || !variant?.media || variant.media === response.content[0])
    const type = isFirst ? '' : (variant?.type ?? '')
    const content = plain || fromBody || body === undefined ? '' : digest(body)
    const etag = formatTag(state, type + content + (given ? (exchange.language ?? '') : '') + (coding ?? ''))
    // The tag of a 201 is that of its Location already (RFC 9110, 15.3.2).
    return { state, etag, of: describes && answer.status === 200 ? self?.href : undefined }
  }
}
