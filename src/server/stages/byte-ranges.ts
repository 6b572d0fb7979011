import { Blob } from 'node:buffer'
import type { Bytes } from '../handler.ts'
import { Problem } from '../problem.ts'

/** `end` is the position after the last byte, as in `slice`. */
export interface ByteRange {
  start: number
  end: number
}

/**
 * The ranges of a `Range` header that lie within a file (RFC 9110, 14.1.2).
 * Undefined means that the header is to be ignored, because it has another unit or is not valid.
 */
export function readRanges(header: string, size: number): ByteRange[] | undefined {
  const specs = header.match(/^bytes=(.*)$/i)?.[1]?.split(',') ?? []
  const ranges: ByteRange[] = []
  for (const spec of specs.map((each) => each.trim()).filter(Boolean)) {
    const [, first, last] = spec.match(/^(\d*)-(\d*)$/) ?? []
    if (first) {
      if (last && Number(last) < Number(first)) return undefined
      ranges.push({ start: Number(first), end: last ? Math.min(Number(last) + 1, size) : size })
    } else if (!last || (size === 0 && Number(last) > 0)) return undefined
    else ranges.push({ start: Math.max(0, size - Number(last)), end: size })
  }
  return ranges.length > 0 ? ranges.filter(({ start, end }) => start < end) : undefined
}

/** `If-Range` needs an exact match with a strong entity tag, or with the date of the last change (RFC 9110, 13.1.5). */
export function ifRangeHolds(header: unknown, etag: string | undefined, lastModified: unknown): boolean {
  if (typeof header !== 'string') return true
  return header.startsWith('"') ? header === etag : header === lastModified
}

export function unsatisfiable(size: number): Problem {
  return new Problem(416, `The range is outside the file, which has ${size} bytes.`, {
    headers: { 'content-range': `bytes */${size}` },
  })
}

export async function* streamOf(bytes: Bytes): AsyncIterable<Uint8Array | string> {
  if (bytes instanceof Uint8Array) yield bytes
  else yield* bytes instanceof Blob ? bytes.stream() : (bytes as AsyncIterable<Uint8Array | string>)
}

/** A range of a stream that cannot seek: what comes before it is read and skipped. */
export async function* skipTo(stream: AsyncIterable<unknown>, { start, end }: ByteRange): AsyncIterable<Uint8Array> {
  let position = 0
  for await (const piece of stream) {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece
    if (!(bytes instanceof Uint8Array)) throw new TypeError('A download with a size must be a stream of bytes or text.')
    if (position + bytes.length > start) yield bytes.subarray(Math.max(0, start - position), end - position)
    position += bytes.length
    if (position >= end) return
  }
  throw new Error(`A download ended after ${position} bytes, which is less than its size.`)
}

/** Closes a stream that nothing has read. The iterator of a Node stream does so only once it has started. */
export async function discard(stream: AsyncIterable<unknown> | undefined): Promise<void> {
  if (stream && 'destroy' in stream && typeof stream.destroy === 'function') stream.destroy()
  else await stream?.[Symbol.asyncIterator]().return?.()
}
