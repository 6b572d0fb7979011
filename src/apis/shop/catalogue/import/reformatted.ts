/** What a spreadsheet does to text that nobody edited, when it opens and saves CSV. */

const NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?%?$/i
const SHOWN_NUMBER = /^-?(0|[1-9]\d*)([.,]\d+)?(e[-+]\d+)?%?$/i
const MONTHS = 'jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]'
const PART = String.raw`(?:\d{1,2}|(?:19|20)\d\d|(?:${MONTHS})[a-z]{0,6})`
const DATE = new RegExp(String.raw`^${PART}(?:[-/. ]{1,2}${PART}){1,2}$|^(?:${MONTHS})[a-z]{0,6}\d{1,4}$`, 'i')

/** Whether `cell` is `original` as a spreadsheet shows it, having taken it for a number, a date or a truth value. */
export function isReformatted(original: string, cell: string): boolean {
  if (NUMBER.test(original) && SHOWN_NUMBER.test(cell)) return isSameNumber(original, cell)
  if (DATE.test(original) && DATE.test(cell)) return isSameDate(original, cell)
  if (/^(true|false)$/i.test(original)) return cell === original.toUpperCase()
  return cell.includes('?') && hasLostLetters(original, cell)
}

/** A code of digits without the zeros and the `.0` that spreadsheets take away and add. */
export function bareNumber(code: string): string | undefined {
  return code.match(/^0*(\d+)(?:[.,]0+)?$/)?.[1]
}

function isSameNumber(original: string, cell: string): boolean {
  const valueIn = (text: string): number => Number.parseFloat(text.replace(',', '.')) / (text.endsWith('%') ? 100 : 1)
  const digits = original.replace(/^0+(?=\d)/, '')
  // A spreadsheet keeps 15 digits. Excel puts zeros in place of any others, and LibreOffice rounds.
  if (/^\d+$/.test(digits + cell) && !/^\d{15}0+$/.test(cell)) return cell === digits
  if (cell === digits.slice(0, 15).padEnd(digits.length, '0')) return true
  const shown = cell.match(/^-?(\d[.,]?\d*)e/i)?.[1]?.replace(/\D/g, '').length ?? 15
  const precision = Math.min(shown, 15)
  return valueIn(original).toPrecision(precision) === valueIn(cell).toPrecision(precision)
}

/** The same parts in any order, with a year added or a month spelled out. One that keeps its layout was edited. */
function isSameDate(original: string, cell: string): boolean {
  const layout = (text: string): string =>
    text
      .replace(/\d{4}/g, 'Y')
      .replace(/\d+/g, '0')
      .replace(/[a-zä]+/gi, 'm')
  if (layout(original) === layout(cell)) return partsOf(original).join() === partsOf(cell).join()
  const left = partsOf(cell)
  return partsOf(original).every((part) => left.includes(part) && left.splice(left.indexOf(part), 1))
}

function partsOf(date: string): number[] {
  const monthOf = (name: string): number =>
    MONTHS.split('|').findIndex((month) => new RegExp(`^${month}`, 'i').test(name)) + 1
  return (date.match(/\d+|[a-zä]+/gi) ?? []).map((part) => (/\d/.test(part) ? Number(part) % 100 : monthOf(part)))
}

/** Saved in a code page, a letter that it lacks becomes `?`, or the same letter without its accent. */
function hasLostLetters(original: string, cell: string): boolean {
  const letters = cell.length === original.length ? original.split('') : [...original]
  const isLost = (letter: string, at: number): boolean =>
    letter > '\x7F' && (cell[at] === '?' || cell[at] === letter.normalize('NFD')[0])
  return letters.length === cell.length && letters.every((letter, at) => letter === cell[at] || isLost(letter, at))
}
