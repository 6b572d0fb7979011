// Measures the detection of encodings, on text that its rules were not tuned on: Faker's names and cities, and the
// names of countries and currencies in Node's own locale data. It is seeded, and measures no time.
import { allFakers } from 'faker-current'
import iconv from 'iconv-lite'
import { readText } from '../../src/contract/text-decoding.ts'
import { table } from './figures.ts'

const LOCALES: Record<string, (keyof typeof allFakers)[]> = {
  'windows-1252': ['de', 'fr', 'es', 'pt_BR', 'sv', 'da', 'nb_NO', 'fi', 'it', 'nl'],
  'windows-1250': ['pl', 'cs_CZ', 'sk', 'hu', 'hr'],
  'windows-1251': ['ru', 'uk'],
  'windows-1253': ['el'],
  'windows-1254': ['tr'],
  cp932: ['ja'],
  gbk: ['zh_CN'],
  cp949: ['ko'],
  big5: ['zh_TW'],
  macintosh: ['de', 'fr', 'es'],
}
const SIZES = [1, 5, 30]
const FILES = 100

function cellsIn(locale: keyof typeof allFakers, encoding: string): string[] {
  const faker = allFakers[locale]
  faker.seed(1)
  const names = (type: 'region' | 'currency'): Intl.DisplayNames =>
    new Intl.DisplayNames(locale.replace('_', '-'), { type })
  const [regions, currencies] = [names('region'), names('currency')]
  return Array.from({ length: 300 }, () => [
    faker.person.lastName(),
    faker.location.city(),
    regions.of(faker.location.countryCode()) ?? '',
    currencies.of(faker.finance.currencyCode()) ?? '',
  ])
    .flat()
    .filter((cell) => /\P{ASCII}/u.test(cell) && iconv.decode(iconv.encode(cell, encoding), encoding) === cell)
}

allFakers.en.seed(1)
const rows = Object.entries(LOCALES).map(([encoding, locales]) => {
  const languages = locales.map((locale) => cellsIn(locale, encoding))
  const outcomes = SIZES.map((size) => {
    const counts = { right: 0, refused: 0, misread: 0 }
    for (let file = 0; file < FILES; file++) {
      const cells = allFakers.en.helpers.arrayElements(languages[file % languages.length] as string[], size)
      const typed = `sku,name\r\n${cells.map((cell, row) => `S${row},${cell}\r\n`).join('')}`
      const { text, confidence } = readText(iconv.encode(typed, encoding))
      counts[confidence === 'doubtful' ? 'refused' : text === typed ? 'right' : 'misread']++
    }
    return Object.values(counts).join(' / ')
  })
  return [encoding, ...outcomes]
})
console.log(`Right / refused / misread, of ${FILES} files, by the number of cells that are not ASCII\n`)
console.log(table(['encoding', ...SIZES.map(String)], rows))
