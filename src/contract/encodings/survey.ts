import { isAscii, isUtf8 } from 'node:buffer'
import { iconv } from './charsets.ts'
import { guessCodePage, type Reading } from './code-pages.ts'
import { isEverydayText } from './odd-words.ts'

/** What the bytes of a text say about its encoding. */
export interface Detection {
  /** The name of the encoding, such as `utf-8` or `windows-1251`. */
  encoding: string
  /** `likely` is a code page that fits clearly better than the others. `doubtful` text should not be stored. */
  confidence: 'certain' | 'likely' | 'doubtful'
  /** Unless it is certain: what was assumed or is wrong, as the end of a sentence that begins "The file". */
  reason?: string
  /** It is UTF-8 with bytes of another encoding in it. */
  isMixed?: boolean
}

/** The longer marks come first, since that of UTF-32LE starts with that of UTF-16LE. */
const MARKS: [string, number[]][] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
]
const HEAD_SIZE = 4096
const PIECE_SIZE = 64 * 1024
const SAMPLE_SIZE = 8 * 1024
const ENOUGH_WORDS = 10_000
/** None of these bytes is part of a longer character, in UTF-8 or in a code page. */
const BETWEEN_WORDS = /[^0-9@-\xFF]+/
const LONGEST_WORD = 1024

export function markedEncoding(bytes: Uint8Array): string | undefined {
  return MARKS.find(([, mark]) => mark.every((byte, index) => bytes[index] === byte))?.[0]
}

/** Looks at all of a text, a chunk at a time, since its only accent may be in the last line. */
export class EncodingSurvey {
  #head = Buffer.alloc(0)
  #size = 0
  #rest = Buffer.alloc(0)
  #utf8Words = 0
  #otherWords = 0
  /** The words that are not ASCII, with a character for each byte. */
  readonly #sample = new Set<string>()
  #sampleSize = 0
  #firstOther: string | undefined

  add(chunk: Uint8Array): this {
    if (this.#size < HEAD_SIZE) this.#head = Buffer.concat([this.#head, chunk.subarray(0, HEAD_SIZE - this.#size)])
    this.#size += chunk.length
    for (let at = 0; at < chunk.length; at += PIECE_SIZE) {
      const piece = Buffer.concat([this.#rest, chunk.subarray(at, at + PIECE_SIZE)])
      const end = endOfWords(piece)
      this.#look(piece.subarray(0, end))
      this.#rest = piece.subarray(end)
    }
    return this
  }

  finish(): Detection {
    this.#look(this.#rest)
    const marked = markedEncoding(this.#head)
    const wide = marked === 'utf-8' ? undefined : (marked ?? (this.#size % 2 ? undefined : unmarkedUtf16(this.#head)))
    if (wide || this.#firstOther === undefined) return { encoding: wide ?? 'utf-8', confidence: 'certain' }
    if (marked || this.#utf8Words >= this.#otherWords) {
      const word = shown(Buffer.from(this.#firstOther, 'latin1').toString())
      const reason = `mixes UTF-8 with another encoding, as in ${word}`
      return { encoding: 'utf-8', confidence: 'doubtful', reason, isMixed: true }
    }
    const { readings, isClear } = guessCodePage(Buffer.from([...this.#sample].join(' '), 'latin1'))
    const { encoding } = readings[0]
    if (isClear)
      return { encoding, confidence: 'likely', reason: `is not UTF-8, and was read as ${compared(readings, 2)}` }
    return { encoding, confidence: 'doubtful', reason: `is not UTF-8, and may be ${compared(readings, 3)}` }
  }

  #look(bytes: Buffer): void {
    if (this.#sampleSize > SAMPLE_SIZE || isAscii(bytes)) return
    const isValid = isUtf8(bytes)
    if (isValid && this.#utf8Words > ENOUGH_WORDS) return
    for (const word of bytes.toString('latin1').split(BETWEEN_WORDS)) {
      if (!/[\x80-\xFF]/.test(word)) continue
      if (isValid || isUtf8(Buffer.from(word, 'latin1'))) this.#utf8Words++
      else {
        this.#otherWords++
        this.#firstOther ??= word
      }
      if (isValid || this.#sampleSize > SAMPLE_SIZE || this.#sample.has(word)) continue
      this.#sample.add(word.length > LONGEST_WORD ? shortened(word) : word)
      this.#sampleSize += word.length
    }
  }
}

/** Where a piece can be cut: after a word, or in an endless one before a character of UTF-8. */
function endOfWords(piece: Buffer): number {
  const end = piece.findLastIndex((byte) => byte < 0x30) + 1
  if (piece.length - end < PIECE_SIZE) return end
  return piece.length - 4 + piece.subarray(-4).findLastIndex((byte) => (byte & 0xc0) !== 0x80)
}

/** Cuts between the characters of a double-byte encoding, in which a byte beyond ASCII takes the next with it. */
function shortened(word: string): string {
  const start = word.search(/[\x80-\xFF]/)
  return word.slice(start).match(/^(?:[\x80-\xFF].|[^\x80-\xFF]){1,512}/s)?.[0] ?? word.slice(start)
}

/** Names each encoding with the same words as it reads them, starting where the readings differ. */
function compared(readings: [Reading, ...Reading[]], most: number): string {
  const [first, second] = readings
  const start = Math.max(
    0,
    first.words.findIndex((word, at) => word !== second?.words[at]),
  )
  const [best, ...others] = readings
    .slice(0, most)
    .map(({ encoding, words }) => `${encoding} (${shown(words.slice(start, start + 3).join(' '))})`)
  if (others.length === 0) return best as string
  return most === 2 ? `${best} rather than ${others[0]}` : [best, ...others].join(' or ')
}

function shown(text: string): string {
  return JSON.stringify(text.length > 30 ? `${text.slice(0, 30)}…` : text)
}

/** Spaces, digits and Latin letters have a zero high byte in UTF-16, and no other text holds zero bytes. */
function unmarkedUtf16(head: Buffer): string | undefined {
  let [even, odd] = [0, 0]
  for (let at = 0; at < head.length; at += 2) {
    if (head[at] === 0) even++
    if (head[at + 1] === 0) odd++
  }
  if (Math.max(even, odd) * 40 >= head.length) {
    if (odd > even * 4) return 'utf-16le'
    if (even > odd * 4) return 'utf-16be'
  }
  // Other scripts have few zero bytes, but many that would be control characters.
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26) || (byte > 27 && byte < 32)).length
  if (controls === 0 || controls * 50 < head.length) return undefined
  return ['utf-16le', 'utf-16be'].find((encoding) => isEverydayText(iconv().decode(head, encoding)))
}
