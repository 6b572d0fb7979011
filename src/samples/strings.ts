import RandExp from 'randexp'
import type { Shape } from '../contract/schema/shape.ts'
import { compilePattern } from '../contract/schema/tree.ts'
import type { Random } from './random.ts'
import { textInFormat, textNamed } from './words.ts'

const LETTERS = 'abcdefghijklmnopqrstuvwxyz'
const TRIES = 60
const LONGEST = 1024 * 1024

/** Text of the right format, length and pattern. Plain words come first, and are used wherever they fit. */
export function sampleString(rules: Shape, name: string, random: Random): string | undefined {
  const [least, most] = [rules.least('Length'), rules.most('Length')]
  if (least > most || least > LONGEST) return undefined
  const sources = rules.each('pattern')
  const patterns = sources.map(compilePattern)
  const matches = (text: string): boolean => patterns.every((pattern) => pattern.test(text))
  const fits = (text: string): boolean => [...text].length >= least && [...text].length <= most && matches(text)
  const format = rules.each('contentEncoding').includes('base64') ? 'byte' : rules.each('format')[0]

  const formatted = textInFormat(format, random)
  const plain = formatted ?? textNamed(name, random)
  if (fits(plain)) return plain
  const resized = resize(plain, formatted === undefined ? undefined : format, least, most, random)
  if (fits(resized)) return resized

  for (let attempt = 0; attempt < TRIES && sources.length > 0; attempt++) {
    const text = fromPattern(sources[attempt % sources.length] as string, attempt, least, random)
    // A pattern that is not anchored at its end lets text be padded to length.
    const found = [text, text.padEnd(least, 'a')].find((each) => (each !== '' || attempt > TRIES / 2) && fits(each))
    if (found !== undefined) return found
  }
  return undefined
}

function resize(text: string, format: string | undefined, least: number, most: number, random: Random): string {
  if (format === 'byte') return random.text(LETTERS, text.length < least ? Math.ceil(least / 4) * 4 : most - (most % 4))
  if (text.length >= least && text.length <= most) return text
  if (format === 'email') return `${random.text(LETTERS, Math.max(1, least - 10))}@a.example`
  if (text.length < least) return text + random.text(LETTERS, least - text.length)
  return format?.startsWith('ur') ? 'https://a.example' : random.text(LETTERS, most)
}

/** Later attempts allow more characters and other lengths. Lookarounds are met only by trying again. */
function fromPattern(source: string, attempt: number, least: number, random: Random): string {
  try {
    const maker = new ShortRandExp(withoutUnicodeClasses(source))
    maker.randInt = (from, to) => random.integer(from, to)
    maker.max = [6, least + 2, 2 * least + 12, 1][attempt % 4] as number
    if (attempt < 8) for (const [from, to] of PUNCTUATION) maker.defaultRange.subtract(from, to)
    else if (attempt >= TRIES - 12) maker.defaultRange.add(0, 0xd7ff)
    return maker.gen()
  } catch {
    // The library's parser knows less syntax than JavaScript's.
    return ''
  }
}

const PUNCTUATION = [
  [32, 47],
  [58, 64],
  [91, 96],
  [123, 126],
] as const

/** Holds `{1,1000}` as short as `+`, which is all that the library's `max` applies to. */
class ShortRandExp extends RandExp {
  override _gen(...[token, groups]: Parameters<RandExp['_gen']>): string {
    return super._gen('min' in token ? { ...token, max: Math.min(token.max, token.min + this.max) } : token, groups)
  }
}

const UNICODE_CLASSES: [RegExp, string][] = [
  [/^(Lu|Upper)/, 'A-Z'],
  [/^(L|Alpha|Script=Latin)/, 'a-z'],
  [/^N/, '0-9'],
  [/^P/, '.'],
  [/^Z/, ' '],
]

/** Puts some ASCII members in place of each `\p{…}`, and drops the names of groups: the library reads neither. */
function withoutUnicodeClasses(source: string): string {
  const members = (name: string): string => UNICODE_CLASSES.find(([pattern]) => pattern.test(name))?.[1] ?? ''
  return source
    .replace(/\[(?:\\.|[^\]\\])*\]|\\p\{[^}]+\}|\\./g, (token) => {
      const plain = token.replace(/\\p\{([^}]+)\}/g, (_, name) => members(name))
      return token.startsWith('\\p{') ? `[${plain}]` : plain
    })
    .replace(/(?<!\\)\(\?<\w+>/g, '(')
}
