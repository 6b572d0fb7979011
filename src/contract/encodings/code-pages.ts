import { createRequire } from 'node:module'
import { iconv } from './charsets.ts'
import { isOneLanguage, looksWestern, oddShare } from './odd-words.ts'

/**
 * The code pages that are detected: our name, the detector's name, and a weight for how often files are saved in it.
 * Of two that give the same text, the first is reported.
 */
const CODE_PAGES: [name: string, detectorName: string, weight: number][] = [
  ['windows-1252', 'cp1252', 1],
  ['windows-1250', 'cp1250', 1],
  ['windows-1251', 'cp1251', 1],
  ['windows-1254', 'cp1254', 1],
  ['windows-1253', 'cp1253', 1],
  ['windows-1255', 'cp1255', 1],
  ['windows-1256', 'cp1256', 1],
  ['windows-1257', 'cp1257', 0.8],
  ['windows-1258', 'cp1258', 0.6],
  ['windows-874', 'cp874', 1],
  ['shift_jis', 'cp932', 1],
  ['gb18030', 'gb18030', 1],
  ['cp949', 'cp949', 1],
  ['big5', 'big5hkscs', 1],
  ['euc-jp', 'euc_jis_2004', 0.8],
  ['macintosh', 'mac-roman', 0.8],
  ['iso-8859-2', 'iso8859-2', 0.8],
  ['cp850', 'cp850', 0.8],
  ['cp852', 'cp852', 0.6],
  ['cp866', 'cp866', 0.8],
  ['koi8-u', 'koi8-u', 0.8],
  ['maccyrillic', 'mac-cyrillic', 0.6],
]
const WESTERN = 'windows-1252'
/** A reading with a larger share of odd words is not text. */
const MOST_ODD = 0.2
/** Real text has a few odd words, such as brand names, so readings this close are equally good. */
const AS_ODD = 0.04
/** How many times the score of the next reading the best must have. */
const LEAD = 1.1
/** With few bytes the scores are mostly chance, so the lead must be larger, by this many over the bytes. */
const CHANCE = 8
/** Fewer bytes beyond ASCII than this never prove that a text is not Western. */
const FEWEST_BYTES = 3

export interface Reading {
  encoding: string
  words: string[]
}

export interface Guess {
  /** The likeliest first. There is always one. */
  readings: [Reading, ...Reading[]]
  /** Whether the first is clearly better than the others. */
  isClear: boolean
}

/**
 * Finds the code page of a sample: the words of a text that are not ASCII, with spaces between. The detector alone is
 * often wrong about a few words, so it chooses only among the readings that spell possible words.
 */
export function guessCodePage(sample: Buffer): Guess {
  const all = readingsOf(sample)
  const guess = choose(sample, all)
  // A user who is asked to choose should see the usual encoding among the first, however odd it looks.
  const western = all.find(({ encoding }) => encoding === WESTERN)
  if (!guess.isClear && western && !guess.readings.slice(0, 3).includes(western)) guess.readings.splice(2, 0, western)
  return guess
}

function choose(sample: Buffer, all: Candidate[]): Guess {
  const least = Math.min(...all.map(({ odd }) => odd))
  const possible = all.filter(({ odd }) => odd <= least + AS_ODD)
  const western = possible.find(({ encoding }) => encoding === WESTERN)
  const isText = least <= MOST_ODD
  const bytes = sample.filter((byte) => byte >= 0x80).length
  const chance = CHANCE / bytes
  const isEnough = bytes >= FEWEST_BYTES && !isListOfLetters(all[0] as Candidate)
  if (possible.length === 1) return { readings: possible as [Candidate], isClear: isText && (isEnough || !!western) }

  const scores = scoresOf(sample, possible)
  const score = (reading: Candidate): number => (scores.get(reading.detectorName) ?? 0) * reading.weight
  const ranked = possible.toSorted((a, b) => score(b) - score(a)) as [Candidate, Candidate, ...Candidate[]]
  const [best, next] = ranked
  if (western && isText && looksWestern(western.words)) {
    // Most files are Western, and a catalogue of names from many countries scores badly in any one language.
    const lead = isOneLanguage(western.words) ? LEAD + 2 * chance : 1 + chance / 2
    const isBeaten = isEnough && score(best) > score(western) * lead && (!isLatin(best) || isOneLanguage(best.words))
    if (!isBeaten) return { readings: [western, ...ranked.filter((other) => other !== western)], isClear: true }
  }
  const lead = isLatin(best) && isLatin(next) ? LEAD + chance / 2 : LEAD + chance
  return { readings: ranked, isClear: isText && isEnough && score(best) > score(next) * lead }
}

/** `äöüß` is no word, but people type it, and its bytes spell a word in other scripts. */
function isListOfLetters({ encoding, words }: Reading): boolean {
  return encoding === WESTERN && /^[À-ÖØ-öø-ÿ ]{1,12}$/.test(words.join(' ')) && isOneLanguage(words)
}

function isLatin({ words }: Reading): boolean {
  return !words.some((word) => /[^\P{L}\p{sc=Latin}µ]/u.test(word))
}

type Candidate = Reading & { detectorName: string; weight: number; odd: number }

/** Mac Roman has a character for every byte, so there is always one. */
function readingsOf(sample: Buffer): Candidate[] {
  const seen = new Set<string>()
  return CODE_PAGES.flatMap(([encoding, detectorName, weight]) => {
    const text = iconv().decode(sample, encoding)
    if (text.includes('\uFFFD') || seen.has(text)) return []
    seen.add(text)
    const words = text.split(' ')
    return { encoding, detectorName, weight, words, odd: oddShare(words, encoding) }
  })
}

function scoresOf(sample: Buffer, candidates: Candidate[]): Map<string | null, number> {
  const { chardet }: typeof import('jschardet') = createRequire(import.meta.url)('jschardet')
  const includeEncodings = candidates.map(({ detectorName }) => detectorName)
  const options = { includeEncodings, noMatchEncoding: includeEncodings[0], ignoreThreshold: true, compatNames: false }
  return new Map(chardet.detectAll(sample, options).map(({ encoding, confidence }) => [encoding, confidence]))
}
