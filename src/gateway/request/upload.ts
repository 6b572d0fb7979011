import { Readable } from 'node:stream'
import { parametersOf } from '../../contract/media-type.ts'
import type { Media } from '../../contract/model.ts'
import type { Exchange } from '../../server/exchange.ts'
import { toProblem } from '../../server/http/send.ts'
import { Problem, type Violation } from '../../server/problem.ts'
import type { Site } from '../../server/site.ts'
import type { BodyParser } from '../../server/stages/parse-body.ts'
import { BodyReader } from '../../server/stages/read-body.ts'
import { type Check, prepareCheck } from '../../server/stages/validate.ts'
import type { MessageBody } from '../message.ts'

/** An upload of up to this many bytes that has something to validate is validated before any of it is sent. */
export const CHECKED_FIRST = 1024 * 1024

/**
 * Streams an upload to the upstream while it arrives. With `media`, it is validated on the way, and its end is held
 * back until it has passed. The upstream therefore never receives the whole of an invalid upload.
 */
export function prepareUpload(
  { contract, runtime }: Site,
  parse: BodyParser | undefined,
): (exchange: Exchange, media: Media | undefined) => MessageBody | Promise<MessageBody> {
  const checks = new Map<Media, Check>()

  function checkOf(media: Media): Check {
    const check =
      checks.get(media) ??
      prepareCheck(contract.schemas, [], media.schema, 'request', { mayHoldFiles: true, wideIntegers: true })
    checks.set(media, check)
    return check
  }

  return (exchange, media) => {
    if (!media) {
      const reader = new BodyReader(exchange, runtime.settings.limits.uploadSize)
      return Readable.from(reader.chunks(), { objectMode: false }).on('error', () => {})
    }
    return new Promise((resolve, reject) => {
      const outlet = new Outlet(parametersOf(exchange.req.headers['content-type'] ?? '')?.boundary, resolve)
      exchange.tapBody = (chunk) => outlet.write(chunk)
      const violations: Violation[] = []
      ;(parse as BodyParser)(exchange, violations)
        .then(() => {
          checkOf(media)(exchange.input, violations)
          outlet.end()
        })
        .catch((error) => {
          if (outlet.isClosed) return
          const problem = toProblem(exchange, error)
          outlet.fail(problem)
          reject(problem)
        })
    })
  }
}

/** Lets the bytes of an upload out, except for its end. */
class Outlet {
  readonly #open: (body: MessageBody) => void
  /** A streaming parser takes a multipart body for complete at this, whatever follows it. */
  readonly #lastBoundary: Buffer | undefined
  #held: Buffer[] = []
  #size = 0
  #stream: Readable | undefined
  #wake = (): void => {}

  constructor(boundary: string | undefined, open: (body: MessageBody) => void) {
    this.#lastBoundary = boundary === undefined ? undefined : Buffer.from(`--${boundary}--`, 'latin1')
    this.#open = open
  }

  /** Whether the upstream has responded, or failed, without taking the rest. */
  get isClosed(): boolean {
    return this.#stream?.destroyed ?? false
  }

  async write(chunk: Buffer): Promise<void> {
    if (this.isClosed) throw new Error('The upstream stopped reading the upload.')
    this.#held.push(chunk)
    this.#size += chunk.length
    if (!this.#stream && this.#size <= CHECKED_FIRST) return
    const bytes = Buffer.concat(this.#held)
    const end = this.#lastBoundary ? bytes.indexOf(this.#lastBoundary) : -1
    const cut = end >= 0 ? end : Math.max(0, bytes.length - (this.#lastBoundary?.length ?? 1))
    this.#held = [bytes.subarray(cut)]
    if (bytes.length - cut > CHECKED_FIRST)
      throw new Problem(400, 'The multipart body has data after its closing boundary.')
    if (!this.#stream) {
      this.#stream = new Readable({ read: () => this.#wake() }).on('close', () => this.#wake()).on('error', () => {})
      this.#open(this.#stream)
    }
    if (cut === 0 || this.#stream.push(bytes.subarray(0, cut))) return
    await new Promise<void>((resolve) => {
      this.#wake = resolve
    })
  }

  end(): void {
    const rest = Buffer.concat(this.#held)
    if (!this.#stream) this.#open(rest)
    this.#stream?.push(rest)
    this.#stream?.push(null)
  }

  fail(problem: Problem): void {
    this.#stream?.destroy(problem)
  }
}
