import { Readable } from 'node:stream'
import { LRUCache } from 'lru-cache'
import type { Media } from '../../contract/model.ts'
import { hashState, type State } from '../../server/stages/entity-tags.ts'
import { textOf } from '../../server/stages/read-body.ts'
import { owned } from '../cache/entry.ts'
import { decompress, isCompressed } from '../codings.ts'
import { exactJson, hasLongNumber } from '../exact-numbers.ts'
import type { MessageBody, MessageHeaders } from '../message.ts'

/** A whole body, decoded. */
export class Content {
  readonly bytes: Buffer
  readonly type: string
  /** The declared media type whose schema it has last been found to fit. */
  validAs: Media | undefined
  #state: State | undefined
  #json: { text: string; value: unknown } | undefined
  #values: unknown
  #exact: unknown

  constructor(bytes: Buffer, type: string, state?: State) {
    this.bytes = bytes
    this.type = type
    this.#state = state
  }

  get state(): State {
    this.#state ??= hashState(this.bytes)
    return this.#state
  }

  /** Undefined if it is not JSON. */
  get json(): unknown {
    try {
      if (!this.#json) {
        this.#json = { text: '', value: undefined }
        const text = textOf(this.bytes, this.type)
        this.#json = { text, value: JSON.parse(text) }
      }
      return this.#json.value
    } catch {
      return undefined
    }
  }

  /** The JSON with the right value for each number, which is enough for links. */
  get values(): unknown {
    const { json } = this
    if (json !== undefined) this.#values ??= hasLongNumber(this.#json?.text as string) ? this.data : json
    return json === undefined ? undefined : this.#values
  }

  /** The JSON with every digit of its numbers. */
  get data(): unknown {
    const { json } = this
    if (json !== undefined) this.#exact ??= exactJson(this.#json?.text as string, json)
    return this.#exact
  }
}

/** Undefined if the body cannot be decoded, or has more than `limit` bytes when it is. */
export function contentOf(body: Buffer, headers: MessageHeaders, limit: number, state?: State): Content | undefined {
  if (body.length > limit) return undefined
  const coding = headers['content-encoding']
  try {
    const bytes = body.length > 0 && isCompressed(coding) ? decompress(body, String(coding), limit) : body
    return new Content(bytes, String(headers['content-type'] ?? ''), state)
  } catch {
    return undefined
  }
}

/** Below this many bytes, parsing and validating a body again costs about as much as recognising it. */
const WORTH_KEEPING = 1024
/** The hashes of the bodies that the cache gives. */
const states = new WeakMap<Buffer, State>()
/** By hash. Parsed bodies are several times their size, and the cache does not count them, so only a few are kept. */
const repeated = new LRUCache<string, Content>({
  maxSize: 4 * 1024 * 1024,
  maxEntrySize: 256 * 1024,
  sizeCalculation: ({ bytes }) => bytes.length + 1024,
})
/** A body is kept only when it comes again, since keeping those that never do burdens the garbage collector. */
const seenOnce = new LRUCache<string, true>({ max: 1024 })

/** Like `contentOf`, but bytes that keep coming are parsed and validated once. Their data must not be changed. */
export function sharedContentOf(body: Buffer, headers: MessageHeaders, limit: number): Content | undefined {
  const isCached = headers.age !== undefined && body.length > 0
  const type = String(headers['content-type'] ?? '')
  if (!isCached && (body.length < WORTH_KEEPING || !type.includes('json'))) return contentOf(body, headers, limit)
  let state = isCached ? states.get(body) : undefined
  let content: Content | undefined
  if (!state) {
    content = contentOf(body, headers, limit)
    if (!content) return undefined
    state = content.state
    if (isCached) states.set(body, state)
  }
  const known = repeated.get(state.tag)
  if (known?.type === type) return known
  content ??= contentOf(body, headers, limit, state)
  if (content && seenOnce.delete(state.tag)) {
    content = new Content(owned(content.bytes), type, state)
    repeated.set(state.tag, content)
  } else seenOnce.set(state.tag, true)
  return content
}

/** Reads a body whole. One that has more than `limit` bytes is given back as a stream, from its start. */
export function collect(body: MessageBody, headers: MessageHeaders, limit: number): MessageBody | Promise<MessageBody> {
  if (!(body instanceof Readable) || Number(headers['content-length']) > limit) return body
  return new Promise((resolve, reject) => {
    if (body.destroyed) return reject(body.errored ?? new Error("The upstream's response was closed."))
    const chunks: Buffer[] = []
    let size = 0
    const onEnd = (): void => resolve(Buffer.concat(chunks))
    const onData = (chunk: Buffer): void => {
      chunks.push(chunk)
      size += chunk.length
      if (size <= limit) return
      body.pause().off('data', onData).off('end', onEnd)
      body.unshift(Buffer.concat(chunks.splice(0)))
      resolve(body)
    }
    body.on('data', onData).on('end', onEnd).on('error', reject)
  })
}

export function discard(body: MessageBody): void {
  if (body instanceof Readable) body.destroy()
}
