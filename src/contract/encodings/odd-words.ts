/** Counts the words that no language would write. Text that is read in the wrong encoding has many. */
import { iconv } from './charsets.ts'

/** The letters beyond ASCII of the languages that code pages were made for. */
const ALPHABETS = [
  'àâæçéèêëîïôœùûüÿ', // French
  'äöüßé', // German
  'áéíñóúüªº', // Spanish
  'áàâãçéêíóôõúüªº', // Portuguese
  'àèéìíîòóùú', // Italian
  'àçèéíïòóúü', // Catalan
  'áäéèëíïóöúüê', // Dutch
  'æøåéóòô', // Danish, Norwegian
  'åäöé', // Swedish
  'äöõüšž', // Finnish, Estonian
  'áðéíóúýþæöø', // Icelandic, Faroese
  'ąćęłńóśźż', // Polish
  'áčďéěíňóřšťúůýž', // Czech
  'áäčďéíĺľňóôŕšťúýž', // Slovak
  'áéíóöőúüű', // Hungarian
  'čćđšž', // Croatian, Slovene
  'ăâîşţ', // Romanian
  'çğıİöşüâîû', // Turkish
  'ąčęėįšųūž', // Lithuanian
  'āčēģīķļņšūž', // Latvian
  'àáâăèéêíóôơùúưđ\u0300\u0301\u0303\u0309\u0323', // Vietnamese, as Windows-1258 spells it
  'абвгдеёжзийклмнопрстуфхцчшщъыьэюя', // Russian, Bulgarian
  'абвгґдеєжзиіїйклмнопрстуфхцчшщьюя', // Ukrainian
  'абвгдеёжзійклмнопрстуўфхцчшыьэюя', // Belarusian
  'абвгдђѓежзѕијклљмнњопрстћќуфхцчџш', // Serbian, Macedonian
].map((letters) => new RegExp(`^[${letters}${letters.toUpperCase().replace(/[A-Z]/g, '')}]*$`))

const SCRIPTS = ['Latin', 'Cyrillic', 'Greek', 'Hebrew', 'Arabic', 'Thai'].map(
  (name) => new RegExp(`\\p{sc=${name}}`, 'u'),
)
const LETTERS = /[\p{L}\p{M}]+/gu
const SPELLED = /[\p{sc=Latin}\p{sc=Cyrillic}]/u
/** They are letters to Unicode, and stand beside numbers and abbreviations as symbols do. */
const UNITS = /^[µªº]|[ªº]s?$|^[Øø]$/g

const anyOf = (...signs: RegExp[]): RegExp => new RegExp(signs.map(({ source }) => source).join('|'), 'u')

const ODD_IN_ALPHABETS = anyOf(
  // Signs that are hardly ever typed, and the lines of DOS boxes.
  /[\u0080-\u009F¤¦¨¬¯¸¶ƒˆ˜ˇ˘˙˚˛˝‗⁄∂∆∏∑√∫◊≈≠∞ﬁﬂ\u2310-\u25A0\p{Co}]/u,
  // A symbol within a word, or on the wrong side of it.
  /\p{L}[^\p{L}\p{M}\0-\x7F’‘´·–—…\u00A0\u00AD®™°×•«»“”،؛؟׳״־]+\p{L}/u,
  /[£€¥¢±÷¹³†‡‰§]\p{L}{2}|[©®™²¼½¾]\p{Ll}{3}|\p{L}[“”]\p{L}|\p{Ll}[£¥¢±÷¼½¾‡‰¿¡‚„‹§]|\p{L}{3}[¹³†]|[a-z][•…–—«“‘]\p{Ll}{1,2}$/u,
  /[^\p{L}\p{M}\0-\x7F\u00A0«»“”„‘’…]{3}/u,
  // A capital within a word, or one small letter among capitals.
  /[^\P{Ll}µ][^\P{Lu}A-Z]|[^\P{Ll}a-zßµ]\p{Lu}|[^\P{Lu}A-Z]\p{Lu}\p{Ll}{2}|\p{Lu}[^\P{Lu}A-Z]\p{Ll}|\p{Lu}{2}[^\P{Ll}a-zßµ]/u,
  // A run of accented letters, and letters where their script never has them.
  /[À-ÖØ-öø-ſ]{5}|(?<![\p{L}])[À-ÖØ-öø-ſ]{3,}(?![\p{L}])|(?<![\p{L}\p{M}])[\p{M}ыьЫЬß]|[\u0300-\u0323]{2}|[^aeiouyăâêôơưAEIOUYĂÂÊÔƠƯ][\u0300-\u0323]|[ςךםןףץ]\p{L}|\p{L}σ(?!\p{L})/u,
  /[бвгджзйклмнпрстфхцчшщ]{6}|[аеиоуыэюя][ьъы]|[άέήίόύώ]\p{L}*[άέήίόύώ]/u,
  // A piece of UTF-8.
  /[ÂÃ][\u00A0-¿‰‡€]|â€/u,
)

/** Possible in Windows-1252, but far more often the letters of another Latin code page. */
const UNUSUAL_IN_THE_WEST =
  /^[¡-ª¬-º¼-ÿ]{2}$|[ðþýÿ]|[^aeiou\P{L}][šž]|[šž][^aeiouk\P{L}]|ã(?![oesi])|õ(?!e)|ñ(?![aeiouáéíóú])|è[aiouíáý]|(?<!\p{L})è\p{L}|[ìù]\p{L}|[aeiou]æ|æ[aou]|ø[eíá](?!r)|œ(?![uidnl])|ç[^aouàâ\P{L}e]|(?<!\p{L})[^\P{L}cdjlmnost][’‘]\p{L}{2}|(?<!\p{L})\p{L}{1,2}[—–]\p{L}/iu

/** Half-width katakana beside other letters, one character within a Latin word, and what is no character at all. */
const ODD_IN_CJK =
  /[\uFF61-\uFF9F][^\uFF61-\uFF9F\0-@]|[^\uFF61-\uFF9F\0-@][\uFF61-\uFF9F]|^[^\uFF61-\uFF9F]*[\uFF61-\uFF9F][^\uFF61-\uFF9F]*$|[A-Za-z][^\0-\x7F][a-z]|^[A-Za-z]*[a-z][^\0-\x7F]$|^[^\0-\x7F][a-z]+$|\p{Co}/u

/** By encoding: the first bytes of its punctuation and its everyday characters, and their lowest second byte. */
const EVERYDAY: Record<string, { leads: [number, number][]; trail: number }> = {
  shift_jis: {
    leads: [
      [0x81, 0x83],
      [0x87, 0x98],
    ],
    trail: 0x40,
  },
  'euc-jp': {
    leads: [
      [0xa1, 0xa5],
      [0xb0, 0xcf],
    ],
    trail: 0xa1,
  },
  gb18030: {
    leads: [
      [0xa1, 0xa3],
      [0xb0, 0xd7],
    ],
    trail: 0xa1,
  },
  big5: {
    leads: [
      [0xa1, 0xa2],
      [0xa4, 0xc6],
    ],
    trail: 0x40,
  },
  cp949: {
    leads: [
      [0xa1, 0xa3],
      [0xb0, 0xc8],
    ],
    trail: 0xa1,
  },
}

/** The share of `words` that are odd, from 0 to 1, when they were read as `encoding`. */
export function oddShare(words: string[], encoding: string): number {
  const oddness = encoding in EVERYDAY ? (word: string) => cjkOddness(word, encoding) : alphabetOddness
  return words.reduce((sum, word) => sum + oddness(word), 0) / words.length
}

/** Whether the letters of one language are enough for nearly all of the words. */
export function isOneLanguage(words: string[]): boolean {
  const accents = words.map((word) => word.replace(UNITS, '').replace(/[A-Za-z]|[^\p{L}\p{M}]/gu, ''))
  return ALPHABETS.some((alphabet) => accents.filter((each) => !alphabet.test(each)).length <= words.length / 20)
}

/** Whether words that were read as Windows-1252 are spelled as Western languages usually are. */
export function looksWestern(words: string[]): boolean {
  return words.filter((word) => UNUSUAL_IN_THE_WEST.test(word)).length <= words.length / 8
}

function alphabetOddness(word: string): number {
  if (ODD_IN_ALPHABETS.test(word)) return 1
  const isOdd = (run: string): boolean =>
    SCRIPTS.filter((script) => script.test(run)).length > 1 ||
    (SPELLED.test(run) && !ALPHABETS.some((alphabet) => alphabet.test(run.replace(/[A-Za-z]/g, ''))))
  return Number(word.match(LETTERS)?.some((run) => isOdd(run.replace(UNITS, ''))) ?? false)
}

function cjkOddness(word: string, encoding: string): number {
  if (ODD_IN_CJK.test(word)) return 1
  const wide = word.match(/[^\0-\x7F\uFF61-\uFF9F]/gu) ?? []
  return wide.filter((character) => !isEveryday(character, encoding)).length / (wide.length || 1)
}

function isEveryday(character: string, encoding: string): boolean {
  const { leads, trail } = EVERYDAY[encoding] as (typeof EVERYDAY)[string]
  const [first = 0, second = 0] = iconv().encode(character, encoding)
  return second >= trail && leads.some(([from, to]) => first >= from && first <= to)
}

/** Whether nearly all of a text is in everyday characters of any script. */
export function isEverydayText(text: string): boolean {
  const others = text.match(/[^\t\n\r -~\u00A0-\u017F\u0370-\u06FF\u0900-\u0E7F\u2010-\u2026]/gu) ?? []
  const rare = others.filter((character) => !Object.keys(EVERYDAY).some((encoding) => isEveryday(character, encoding)))
  return rare.length <= text.length / 30
}
