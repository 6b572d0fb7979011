// The content codings that the gateway can read, in a request or a response.
import { brotliDecompressSync, unzipSync } from 'node:zlib'
import { Problem } from '../server/problem.ts'

const DECODERS = new Map([
  ['gzip', unzipSync],
  ['x-gzip', unzipSync],
  ['deflate', unzipSync],
  ['br', brotliDecompressSync],
])

/** An `Accept-Encoding` with only those codings. */
export function readableCodings(accepted: string): string {
  const all = accepted.split(',')
  const kept = all.filter((coding) => /^\s*((x-)?gzip|deflate|br|identity)\s*(;|$)/i.test(coding))
  return kept.length === all.length ? accepted : kept.join(',').trim() || 'identity'
}

export function isCompressed(coding: string | string[] | undefined): boolean {
  return coding !== undefined && !/^(identity)?$/i.test(String(coding))
}

/** Throws the problem that a request with this body gets. `limit` is the most bytes of the result. */
export function decompress(body: Buffer, coding: string, limit: number): Buffer {
  const decode = DECODERS.get(coding.toLowerCase())
  if (!decode) {
    const headers = { 'accept-encoding': 'gzip, deflate, br' }
    throw new Problem(415, 'Compress the body with gzip, deflate or br, or not at all.', { headers })
  }
  try {
    return decode(body, Number.isFinite(limit) ? { maxOutputLength: limit } : {})
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE')
      throw new Problem(413, `The body may have at most ${limit} bytes when it is decompressed.`)
    throw new Problem(400, 'The body is not compressed as its Content-Encoding says.')
  }
}
