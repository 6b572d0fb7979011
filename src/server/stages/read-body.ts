import type { IncomingMessage } from 'node:http'
import { decoderFor } from '../../contract/encodings/charsets.ts'
import { declaredText } from '../../media/declared-text.ts'
import type { Exchange } from '../exchange.ts'
import { Problem, problemType } from '../problem.ts'

/** Requests whose senders wait for `100 Continue`. They get it only once nothing stands in the way of their body. */
export const awaitingContinue = new WeakSet<IncomingMessage>()

/** A body of up to this many bytes needs no share of the memory budget, so large ones cannot keep it waiting. */
export const SMALL_BODY = 64 * 1024

/** What a body of unknown length reserves when its limit is higher, or infinite. */
const LARGEST_SHARE = 2 ** 32

/** In milliseconds: how long a body waits for memory. */
const PATIENCE = 2000
/** In milliseconds: how long a sender may pause while it holds memory that others wait for. */
const PAUSE = 1000

/** Reads a whole body into memory. */
export function readBytes(exchange: Exchange, limit: number): Buffer | Promise<Buffer> {
  const { req } = exchange
  const reader = new BodyReader(exchange, limit)
  // A small body has usually come with its headers.
  if (req.complete && req.readableLength <= Math.min(limit, SMALL_BODY)) {
    const whole: Buffer = req.read() ?? Buffer.alloc(0)
    void exchange.tapBody?.(whole)
    return whole
  }
  return reader.all()
}

/** Takes a body from its connection, within the limits on size, memory and time. */
export class BodyReader {
  received = 0
  readonly #exchange: Exchange
  readonly #limit: number
  /** Its share of the memory budget, in bytes. */
  #share = 0
  #isWhole = false

  constructor(exchange: Exchange, limit: number, takesCompressed = false) {
    this.#exchange = exchange
    this.#limit = limit
    const { req, res } = exchange
    // The body is then one that other middleware has read, decoded and limited.
    if (req.readableEnded) return
    const coding = req.headers['content-encoding']
    if (!takesCompressed && coding !== undefined && coding.toLowerCase() !== 'identity') {
      throw new Problem(415, 'Send the body without compression.', { headers: { 'accept-encoding': 'identity' } })
    }
    if (Number(req.headers['content-length']) > limit) throw tooLarge(limit)
    if (req.destroyed) throw cutShort()
    if (req.headers.expect !== undefined && awaitingContinue.delete(req)) res.writeContinue()
  }

  async all(): Promise<Buffer> {
    const chunks: Buffer[] = []
    for await (const chunk of this.chunks()) {
      chunks.push(chunk)
      if (this.received > SMALL_BODY) await this.reserve()
    }
    return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks)
  }

  /** Takes memory for the whole body until the request is over, or throws a 503. Only the first call takes any. */
  async reserve(): Promise<void> {
    if (this.#share > 0) return
    const { req, runtime } = this.#exchange
    const announced = Number(req.headers['content-length'] ?? Math.min(this.#limit, LARGEST_SHARE))
    const share = this.#isWhole ? this.received : announced
    if (!(await runtime.bodies.take(share, PATIENCE, share > runtime.settings.limits.bodySize))) throw busy()
    this.#share = share
    this.#exchange.afterwards(() => this.#keep(0))
  }

  async *chunks(): AsyncIterable<Buffer> {
    const exchange = this.#exchange
    const { req } = exchange
    if (req.readableEnded) {
      const { body } = req as { body?: unknown }
      if (!Buffer.isBuffer(body)) throw consumed()
      yield body
      return
    }
    let wake = (): void => {}
    let silence = 0
    const { bodies, settings } = exchange.runtime
    const { stallTime } = settings.limits
    const onChange = (): void => wake()
    req.on('readable', onChange).on('end', onChange).on('close', onChange)
    exchange.wakeReader = onChange
    try {
      while (!req.readableEnded) {
        if (req.destroyed || exchange.answered) throw cutShort()
        const chunk: Buffer | null = req.read()
        if (chunk) {
          this.received += chunk.length
          if (this.received > this.#limit) throw tooLarge(this.#limit)
          silence = 0
          if (exchange.tapBody) await exchange.tapBody(chunk)
          yield chunk
          continue
        }
        if (silence >= stallTime * 1000) throw stalled(stallTime)
        if (silence >= PAUSE && this.#share > 0 && bodies.hasQueue) throw busy()
        await new Promise<void>((resolve) => {
          const wait = Math.min(PAUSE / 2, stallTime * 1000)
          const timer = setTimeout(() => {
            silence += wait
            resolve()
          }, wait)
          wake = () => {
            clearTimeout(timer)
            resolve()
          }
        })
      }
      this.#isWhole = true
      // A body of unknown length has reserved the most that it could have been.
      this.#keep(Math.min(this.#share, this.received))
    } finally {
      exchange.wakeReader = undefined
      req.off('readable', onChange).off('end', onChange).off('close', onChange).resume()
    }
  }

  #keep(bytes: number): void {
    this.#exchange.runtime.bodies.give(this.#share - bytes)
    this.#share = bytes
  }
}

export function busy(): Problem {
  return new Problem(
    503,
    'The server is too busy to buffer this request body. Nothing was changed. Try again shortly.',
    {
      type: problemType('server-busy'),
      title: 'Server Busy',
      headers: { 'retry-after': '2' },
    },
  )
}

export function consumed(): Error {
  return new Error('Other middleware has consumed this body. Mount the API before it.')
}

function stalled(seconds: number): Problem {
  return new Problem(408, `No more of the body arrived for ${seconds} seconds.`)
}

function tooLarge(limit: number): Problem {
  return new Problem(413, `The body may have at most ${limit} bytes.`)
}

function cutShort(): Problem {
  return new Problem(400, 'The connection closed before the whole body came.')
}

/** Decodes by the charset of the Content-Type, or else by `fallback`, or else as UTF-8. It never guesses. */
export function textOf(bytes: Buffer, contentType: string, fallback?: string): string {
  const declared = contentType.includes(';') ? contentType.match(/;\s*charset\s*=\s*"?([^\s";]+)/i)?.[1] : undefined
  const charset = declared ?? fallback
  if (charset !== undefined && !/^utf-?8$/i.test(charset) && !decoderFor(charset)) {
    throw new Problem(415, 'The charset of the body is not supported. Send UTF-8.')
  }
  return declaredText(bytes, charset)
}
