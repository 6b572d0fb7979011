import type { Transform } from 'node:stream'
import { promisify } from 'node:util'
import { brotliCompress, constants, createBrotliCompress, createGzip, gzip } from 'node:zlib'
import Negotiator from 'negotiator'
import { FORMATS } from '../../contract/formats.ts'
import type { Exchange } from '../exchange.ts'
import type { Answer } from './answer.ts'

export type Coding = 'br' | 'gzip'

/** Below this many bytes a body fits in one packet anyway. */
const THRESHOLD = 1024
/** Brotli's default of 11 is meant for files that are compressed once. */
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } }
const COMPRESSIBLE = ['json', 'text', ...FORMATS]

/** `size` is unknown for a stream. */
export function chooseCoding(
  exchange: Exchange,
  { status, variant, headers }: Answer,
  size = Infinity,
): Coding | undefined {
  if (!variant || !COMPRESSIBLE.includes(variant.kind) || headers?.['content-encoding']) return undefined
  if (size < THRESHOLD) return undefined
  exchange.varyOn('Accept-Encoding')
  // `Content-Range` counts the bytes as they are sent (RFC 9110, 14.1.2).
  if (status === 206 || headers?.['content-range']) return undefined
  if (exchange.req.headers['accept-encoding'] === undefined) return undefined
  const coding = new Negotiator(exchange.req).encoding(['br', 'gzip', 'identity'])
  return coding === 'br' || coding === 'gzip' ? coding : undefined
}

export function compress(body: string | Uint8Array, coding: Coding): Promise<Buffer> {
  return coding === 'br' ? promisify(brotliCompress)(body, BROTLI) : promisify(gzip)(body)
}

export function compressor(coding: Coding): Transform {
  return coding === 'br' ? createBrotliCompress(BROTLI) : createGzip()
}
