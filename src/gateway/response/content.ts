import { Readable } from 'node:stream'
import { brotliDecompressSync, unzipSync } from 'node:zlib'
import { LRUCache } from 'lru-cache'
import { hashState, type State } from '../../server/stages/entity-tags.ts'
import { textOf } from '../../server/stages/read-body.ts'
import { exactJson, hasLongNumber } from '../exact-numbers.ts'
import type { MessageBody, MessageHeaders } from '../message.ts'

const DECODERS = new Map([
  ['gzip', unzipSync],
  ['x-gzip', unzipSync],
  ['deflate', unzipSync],
  ['br', brotliDecompressSync],
])

/** An `Accept-Encoding` with only the codings that the gateway can read. */
export function readableCodings(accepted: string): string {
  const all = accepted.split(',')
  const kept = all.filter((coding) => /^\s*((x-)?gzip|deflate|br|identity)\s*(;|$)/i.test(coding))
  return kept.length === all.length ? accepted : kept.join(',').trim() || 'identity'
}

/** What is known of a body, and need not be worked out again when the cache gives it once more. */
interface Findings {
  /** Whether it has been compared with the contract. */
  isChecked: boolean
  state: State | undefined
}

/** A whole body, decoded. */
export class Content {
  readonly bytes: Buffer
  readonly findings: Findings
  readonly #type: string
  #json: { text: string; value: unknown } | undefined
  #exact: unknown

  constructor(bytes: Buffer, type: string, known: Findings = { isChecked: false, state: undefined }) {
    this.findings = known
    this.bytes = bytes
    this.#type = type
  }

  get state(): State {
    this.findings.state ??= hashState(this.bytes)
    return this.findings.state
  }

  /** Undefined if it is not JSON. */
  get json(): unknown {
    try {
      if (!this.#json) {
        this.#json = { text: '', value: undefined }
        const text = textOf(this.bytes, this.#type)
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
    return json !== undefined && hasLongNumber(this.#json?.text as string) ? this.data : json
  }

  /** The JSON with every digit of its numbers. */
  get data(): unknown {
    const { json } = this
    if (json !== undefined) this.#exact ??= exactJson(this.#json?.text as string, json)
    return this.#exact
  }
}

/** For the bodies that the cache gives. */
const findings = new WeakMap<Buffer, Findings>()
/** Parsed bodies are several times their size, and the cache does not count them, so only a few are kept. */
const parsed = new LRUCache<Buffer, Content>({
  maxSize: 4 * 1024 * 1024,
  maxEntrySize: 256 * 1024,
  sizeCalculation: ({ bytes }) => bytes.length + 1024,
})

/** Undefined if the body cannot be decoded, or has more than `limit` bytes when it is. */
export function contentOf(body: Buffer, headers: MessageHeaders, limit: number): Content | undefined {
  const isCached = headers.age !== undefined && body.length > 0
  const known = isCached ? parsed.get(body) : undefined
  if (known) return known
  const bytes = decoded(body, headers['content-encoding'], limit)
  if (!bytes) return undefined
  const content = new Content(bytes, String(headers['content-type'] ?? ''), isCached ? findings.get(body) : undefined)
  if (isCached) {
    findings.set(body, content.findings)
    parsed.set(body, content)
  }
  return content
}

function decoded(body: Buffer, coding: MessageHeaders[string], limit: number): Buffer | undefined {
  if (body.length > limit) return undefined
  if (coding === undefined || coding === 'identity' || body.length === 0) return body
  try {
    return DECODERS.get(String(coding).toLowerCase())?.(body, { maxOutputLength: limit })
  } catch {
    return undefined
  }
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
