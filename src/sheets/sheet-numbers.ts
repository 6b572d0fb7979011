import { quoted } from './sheet-problem.ts'

export type DecimalMark = 'point' | 'comma'

/** Thousands may be set off by the other mark, a space or an apostrophe; in India, by twos above the first three. */
const spelling = (mark: string, other: string): RegExp =>
  new RegExp(
    String.raw`^(\d*|[1-9]\d{0,2}(?:[${other} '’]\d{3})+|[1-9]\d?(?:${other}\d\d)+${other}\d{3})(?:[${mark}](\d+))?$`,
  )
const SPELLINGS = { point: spelling('.', ','), comma: spelling(',', String.raw`\.`) }
const CURRENCY = /^[A-Z]{0,2}\p{Sc}|\p{Sc}$|^[A-Z]{3}(?![A-Za-z])|(?<![A-Za-z])[A-Z]{3}$/u
const SCIENTIFIC = /^[-+]?\d+([.,]\d+)?e[-+]?\d+$/i
/** Digits and signs as East Asian keyboards type them. */
const FULL_WIDTH = /[\uFF01-\uFF5E]/g
const LONGEST = 100
/** Most numbers are already spelled as `read` gives them. */
const PLAIN = /^(0|[1-9]\d{0,14})(\.\d?[1-9])?$/
const THREE_DIGITS = /[.,．，]\p{Nd}{3}/u

/** Reads the numbers of one file, whose plain ones, such as `12,50`, show what `1,250` means. */
export class SheetNumbers {
  readonly #given: DecimalMark | undefined
  readonly #seen = new Set<DecimalMark>()
  #currency: string | undefined

  constructor(given: DecimalMark | undefined) {
    this.#given = given
  }

  /** Whether only the file's other numbers can show what this one means. */
  isAmbiguous(text: string): boolean {
    if (this.#given || !THREE_DIGITS.test(text)) return false
    const { point, comma } = readings(text)
    return !!point && !!comma && point !== comma
  }

  /** Call this for every number of the file before `read` for an ambiguous one. */
  survey(text: string): void {
    const { point, comma } = readings(text)
    if (point && !comma) this.#seen.add('point')
    if (comma && !point) this.#seen.add('comma')
  }

  /** The number as plain digits with a point and no needless zeros, or why it cannot be read. */
  read(text: string): string | { fault: string } {
    if (!this.#given && PLAIN.test(text)) return text
    const { currency, ...both } = readings(text)
    const { point, comma } = both
    if (SCIENTIFIC.test(text)) return { fault: `${quoted(text)} may be rounded; format the column without exponents` }
    if (!point && !comma) return { fault: `${quoted(text)} is not a number` }
    this.#currency ??= currency
    if (currency && currency !== this.#currency)
      return { fault: `${quoted(text)} is not in ${this.#currency}, as others are` }
    if (this.#given) return both[this.#given] ?? { fault: `${quoted(text)} does not have a decimal ${this.#given}` }
    if (!point || !comma || point === comma) return (point ?? comma) as string
    const [mark, other] = this.#seen
    if (mark && !other) return both[mark] as string
    return { fault: `${quoted(text)} could mean ${point} or ${comma}; set \`decimalMark\` to point or comma` }
  }
}

function readings(text: string): Partial<Record<DecimalMark | 'currency', string>> {
  if (text.length > LONGEST) return {}
  const narrow = text.replace(FULL_WIDTH, (character) => character.normalize('NFKC'))
  const [, outerSign = '', rest = ''] = narrow.replace(/\s/g, ' ').match(/^([-−+]?)(.*)$/) ?? []
  const [, innerSign = '', digits = ''] =
    rest
      .replace(CURRENCY, '')
      .trim()
      .match(/^([-−]?)(.*)$/) ?? []
  if (digits === '' || (outerSign && innerSign)) return {}
  const sign = /[-−]/.test(outerSign + innerSign) ? '-' : ''
  const readAs = (mark: DecimalMark): string | undefined => {
    const [matched, whole = '', fraction = ''] = digits.match(SPELLINGS[mark]) ?? []
    const plain = `${BigInt(whole.replace(/\D/g, ''))}.${fraction}`.replace(/\.?0*$/, '')
    return matched && (plain === '0' ? plain : sign + plain)
  }
  return { point: readAs('point'), comma: readAs('comma'), currency: rest.match(CURRENCY)?.[0] }
}
