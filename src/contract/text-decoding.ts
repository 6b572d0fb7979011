import { isUtf8 } from 'node:buffer'
import { decoderFor, iconv } from './encodings/charsets.ts'
import { type Detection, EncodingSurvey, markedEncoding } from './encodings/survey.ts'

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252'

/** Decoded text, with its encoding and how certain the detection is. */
export interface DecodedText extends Detection {
  /** The text, without a byte-order mark. */
  text: string
}

/** A sequence of UTF-8, or else one byte. */
const BEYOND_ASCII = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g

/** The encoding of a whole file: what its byte-order mark says, else what its bytes suggest. */
export function detectEncoding(bytes: Uint8Array): string {
  return new EncodingSurvey().add(bytes).finish().encoding
}

/**
 * Decodes a file as an editor or a spreadsheet saved it, and says how sure that is. A byte-order mark outranks
 * `encoding`, and without either the encoding is detected. Refuse text whose `confidence` is `doubtful`.
 */
export function readText(bytes: Uint8Array, encoding?: string): DecodedText {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  if (encoding && !markedEncoding(bytes)) return readAs(buffer, encoding)
  const found = new EncodingSurvey().add(bytes).finish()
  if (found.isMixed) return { ...found, text: readMixed(buffer) }
  const read = readAs(buffer, found.encoding)
  return read.confidence === 'certain' || found.confidence === 'doubtful' ? { ...found, text: read.text } : read
}

/** The text of a file, without its byte-order mark. It takes the likeliest encoding; `readText` also reports doubt. */
export function decodeText(bytes: Uint8Array, encoding?: TextEncoding | (string & {})): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength)
  return (encoding ? readAs(buffer, encoding) : readText(bytes)).text
}

function readAs(bytes: Buffer, encoding: string): DecodedText {
  const isUtf8Named = /^utf-?8$/i.test(encoding)
  const decoder = isUtf8Named ? undefined : decoderFor(encoding)
  const text = (decoder ? decoder.write(bytes) + (decoder.end() ?? '') : bytes.toString()).replace(/^\uFEFF+/, '')
  if (!decoder && !isUtf8Named) return { text, encoding, confidence: 'doubtful', reason: unknownEncoding(encoding) }
  const at = (isUtf8Named ? isUtf8(bytes) : canHoldReplacement(encoding)) ? -1 : text.indexOf('\uFFFD')
  if (at < 0) return { text, encoding, confidence: 'certain' }
  const line = text.slice(0, at).split(/\r\n?|\n/).length
  return { text, encoding, confidence: 'doubtful', reason: invalidAt(encoding, line, text, at) }
}

/** In these, U+FFFD may be what the file says, and not a sign of invalid bytes. */
export function canHoldReplacement(encoding: string): boolean {
  return /^(utf|ucs)-?(16|32|2)/i.test(encoding)
}

export function unknownEncoding(encoding: string): string {
  return `cannot be read, since ${JSON.stringify(encoding.slice(0, 40))} is not a known encoding`
}

export function invalidAt(encoding: string, line: number, text: string, at: number): string {
  return `is not valid ${encoding}: line ${line} reads ${JSON.stringify(text.slice(Math.max(0, at - 8), at + 8))}`
}

/** A stray byte in UTF-8 is read as Windows-1252 by itself. Reading the whole file so would garble every accent. */
function readMixed(bytes: Buffer): string {
  const letters = iconv().decode(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), 'windows-1252')
  return bytes
    .toString('latin1')
    .replace(BEYOND_ASCII, (sequence) =>
      sequence.length > 1 ? Buffer.from(sequence, 'latin1').toString() : letters.charAt(sequence.charCodeAt(0)),
    )
    .replace(/^\uFEFF+/, '')
}
