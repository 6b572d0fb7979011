import { Problem, readText } from 'specbound'
import { countWords, type Frequency, rank, readStopWords } from './frequencies.ts'
import { ENGLISH_STOP_WORDS } from './stop-words.ts'

const MIB = 1024 * 1024
const LARGEST_FILE = 16 * MIB
const MOST_WORDS = 200_000
const EXPECTED = 'Send plain text in UTF-8, UTF-16 or Windows-1252.'
const REMEDY = 'Save it as UTF-8, or name its encoding in the field `encoding`.'
/** Control characters other than spacing, and what could not be decoded. */
const UNPRINTABLE = /[^\P{Cc}\s\u0085]|\uFFFD/gu
/** Formats whose start may read as text. */
const DOCUMENT = /^(%PDF-|\{\\rtf|%!PS)/

export interface RankedText {
  words: Frequency[]
  /** What was assumed about the encoding, if anything. */
  warning: string | undefined
}

/** The words of an uploaded file by rank, or a problem that says what was expected of it. */
export async function rankUpload(file: Blob, stopWords = ENGLISH_STOP_WORDS, encoding?: string): Promise<RankedText> {
  if (file.size === 0) throw refusal(422, `is empty. ${EXPECTED}`)
  if (file.size > LARGEST_FILE) throw refusal(413, `is too large. Send a text of at most ${LARGEST_FILE / MIB} MiB.`)
  const { text, confidence, reason, isMixed } = readText(new Uint8Array(await file.arrayBuffer()), encoding)
  if (isBinary(text) && !(encoding && reason)) throw refusal(422, `is not plain text. ${EXPECTED}`)
  // A stray byte in UTF-8 can spoil only its own word.
  if (confidence === 'doubtful' && !isMixed) throw refusal(422, `${reason}. ${REMEDY}`)
  const counts = await countWords(text, readStopWords(stopWords), MOST_WORDS)
  if (!counts) throw refusal(413, `has too many different words. Send a text with at most ${MOST_WORDS}.`)
  if (counts.size === 0)
    throw refusal(422, 'has nothing to count. Send a text with a word of two or more letters that is no stop word.')
  return {
    words: rank(counts),
    warning:
      reason &&
      `The file ${reason}. ${isMixed ? 'Such bytes were read as windows-1252.' : `If that is wrong: ${REMEDY}`}`,
  }
}

/** A real text may hold a stray control character, but no NUL, and not one in fifty. */
function isBinary(text: string): boolean {
  const sample = text.slice(0, 65_536)
  const unprintable = sample.match(UNPRINTABLE)?.length ?? 0
  return text.includes('\0') || DOCUMENT.test(sample) || unprintable > Math.max(2, sample.length / 50)
}

function refusal(status: number, detail: string): Problem {
  return new Problem(status, `The file ${detail}`, { errors: [{ in: 'body', pointer: '/file', detail }] })
}
