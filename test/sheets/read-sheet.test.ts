import { stringify } from 'csv-stringify/sync'
import fc from 'fast-check'
import iconv from 'iconv-lite'
import { openSheet, readSheet } from 'specbound'
import { expect, test } from 'vitest'

const columns = {
  name: { type: 'text', required: true, maxLength: 40 },
  unitPrice: { type: 'decimal', decimals: 3, minimum: 0 },
  stock: { type: 'integer', maximum: 5000 },
}
const read = (content, options = {}) => readSheet(new Blob([content]), { columns, ...options })
const refusal = (content, options) => read(content, options).then(expect.unreachable, (problem) => problem.toJSON())

const CLEAN = 'name,unitPrice,stock\nCafé crème,1234.5,3\n"Tea, green",0.25,1000\n'
const ROWS = [
  { name: 'Café crème', unitPrice: '1234.5', stock: 3 },
  { name: 'Tea, green', unitPrice: '0.25', stock: 1000 },
]

test.each([
  ['that is clean', CLEAN],
  ['with a byte-order mark', `\uFEFF${CLEAN}`],
  ['in UTF-16', iconv.encode(CLEAN, 'utf-16le', { addBOM: true })],
  ['in big-endian UTF-16 with no mark', iconv.encode(CLEAN, 'utf-16be')],
  ['in Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
  ['with decomposed accents', CLEAN.normalize('NFD')],
  ['with full-width digits', CLEAN.replace('0.25', '０．２５')],
  ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['with CR alone', CLEAN.replaceAll('\n', '\r')],
  ['with semicolons and decimal commas', 'name;unitPrice;stock\nCafé crème;1.234,50;3\nTea, green;0,25;1.000'],
  ['with tabs and a currency', 'name\tunitPrice\tstock\nCafé crème\t1\u00A0234,50 €\t3\nTea, green\t0,25 €\t1000'],
  ['with other case and spaces in its header', CLEAN.replace(/.*/, ' NAME , Unit Price,Stock ')],
  ['with blank rows', CLEAN.replaceAll('\n', '\n\n,,\n')],
  ['with a title above its header', `Prices; spring,,\nPrinted today\n\n${CLEAN}`],
  ["with Excel's separator line", `sep=,\n${CLEAN}`],
  ['with empty columns around it', CLEAN.replace(/^.+$/gm, ',$&,,')],
])('a file %s gives the same rows', async (_, content) => {
  expect((await read(content)).rows).toEqual(ROWS)
})

test('a number that could be read two ways is refused, until the file or the caller says which', async () => {
  const sheet = 'name;unitPrice\nA;1,250'
  expect((await refusal(sheet)).detail).toBe(
    'Row 2, unitPrice: "1,250" could mean 1250 or 1.25; set `decimalMark` to point or comma.',
  )
  expect((await read(sheet, { decimalMark: 'point' })).rows[0].unitPrice).toBe('1250')
  expect((await read(`${sheet}\nB;2,5`)).rows[0].unitPrice).toBe('1.25')
  expect((await refusal(`${sheet}\nB;2,5\nC;2.5`)).detail).toContain('could mean')
})

test('another code page is read with a warning, or is refused until it is named', async () => {
  expect(await read(iconv.encode('name\nЗелёный чай', 'windows-1251'))).toMatchObject({
    rows: [{ name: 'Зелёный чай' }],
    warnings: [expect.stringContaining('was read as windows-1251')],
  })
  const sheet = iconv.encode('name\n茶', 'gbk')
  expect((await refusal(sheet)).detail).toMatch(/is not UTF-8, and may be .* name its `encoding`/)
  expect((await read(sheet, { encoding: 'gbk' })).rows[0].name).toBe('茶')
  expect((await refusal(sheet, { encoding: 'utf-8' })).detail).toContain('is not valid utf-8: line 2')
  expect((await refusal(sheet, { encoding: 'klingon' })).detail).toContain('is not a known encoding')
})

test('a long file is decided by its last row too, and its errors are counted beyond those listed', async () => {
  const rows = `name;unitPrice\nFirst;1,250\n${'A;1\n'.repeat(20_000)}`
  const sheet = await read(iconv.encode(`${rows}Café;2,5`, 'windows-1252'))
  expect([sheet.rows[0].unitPrice, sheet.rows.at(-1).name]).toEqual(['1.25', 'Café'])
  const { detail, errors } = await refusal(`name,stock\n${'A,x\n'.repeat(2500)}`)
  expect([errors.length, errors.at(-1).row, detail.endsWith('There are 2497 more.')]).toEqual([1000, 1001, true])
})

test('NULL is the word where text is required, and one apostrophe goes from a guarded formula', async () => {
  const { rows } = await read("name,stock\nNULL,NULL\n'=1,\n''=1,\n'tis,")
  expect(rows).toEqual([{ name: 'NULL' }, { name: '=1' }, { name: "'=1" }, { name: "'tis" }])
})

test('an open sheet checks only the cells that are read, and throws after its last row', async () => {
  const sheet = await openSheet(new Blob(['Name,stock,note\nA,x\nB,2']), { columns })
  expect(sheet).toMatchObject({ headings: { name: 'Name', stock: 'stock' }, ignoredColumns: ['note'] })
  expect(() => sheet.requireColumns('unitPrice')).toThrow('no column has this heading')
  const batches = sheet.batches()
  const [first, second] = (await batches.next()).value
  expect([first.read('name'), first.spellings('stock'), second.read('stock')]).toEqual(['A', ['x'], 2])
  second.reject('name', 'is taken')
  await expect(batches.next()).rejects.toThrow(/^Row 3, Name: is taken\.$/)
})

test.each([
  ['', 'The file has no rows'],
  ['PK\x03\x04', 'is a workbook or an archive'],
  ['title,stock\nA,1', 'Row 1, name: no column has this heading; rename or map one of "title", "stock"'],
  ['name,Name\nA,B', 'Row 1, name: two columns have this heading'],
  ['name,stock\nA,1\n\n"B,2\nC,3', 'Row 4, name: a quotation mark opens here and never closes'],
  ['name,unitPrice\nA,1,50', 'Row 2: has 3 cells under 2 headings'],
  ['Title\nname,stock\n"A\nB",1\nC,1.5', 'Row 4, stock: "1.5" is not a whole number'],
  ['name,stock\nA,5001', 'is more than 5000'],
  ['name,unitPrice\nA,-1', 'is less than 0'],
  ['name,unitPrice\nA,0.0001', 'has more than 3 decimals'],
  ['name,unitPrice\nA,$1\nB,€2', 'Row 3, unitPrice: "€2" is not in $'],
  ['name,unitPrice\nA,1.23E+03', 'may be rounded'],
  ['name\n#REF!', "is a formula's error"],
  ['name\n4.00638E+12', 'a long code that a spreadsheet rounded'],
  ['name\n"4,00638e+12"', 'a long code that a spreadsheet rounded'],
  ['name\n4E+12', 'a long code that a spreadsheet rounded'],
  [`name\n${'x'.repeat(41)}`, 'has more than 40 characters'],
])('%j is refused: %s', async (content, cause) => {
  expect(await refusal(content)).toMatchObject({ status: 422, detail: expect.stringContaining(cause) })
})

test('whatever a CSV writer saves, with any delimiter, is read back', async () => {
  const name = fc.stringMatching(/^[a-zé][a-zé ,;|"'\t\n]{0,12}[a-z"]$/)
  const row = fc.record({ name, cents: fc.nat(10 ** 9), stock: fc.nat(5000) })
  const property = fc.asyncProperty(fc.array(row), fc.constantFrom(',', ';', '\t'), async (rows, delimiter) => {
    const price = (cents) => (cents / 100).toFixed(2).replace('.', delimiter === ';' ? ',' : '.')
    const cells = rows.map(({ name, cents, stock }) => [name, price(cents), stock])
    const sheet = await read(stringify([Object.keys(columns), ...cells], { delimiter }))
    expect(sheet.rows).toEqual(rows.map(({ name, cents, stock }) => ({ name, unitPrice: String(cents / 100), stock })))
  })
  await fc.assert(property, { seed: 4, numRuns: 60 })
})
