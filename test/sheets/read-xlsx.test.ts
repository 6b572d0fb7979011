import fc from 'fast-check'
import { strToU8, zipSync } from 'fflate'
import { openSheet, readSheet, writeXlsx } from 'specbound'
import { expect, test } from 'vitest'

const columns = { name: { type: 'text' }, price: { type: 'decimal', decimals: 2 } }
const read = (bytes, options) => readSheet(new Blob([bytes]), { columns, ...options })
const refusal = (bytes, options) => read(bytes, options).then(expect.unreachable, (problem) => problem.toJSON())

const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`
const HEADER = `<row>${text('name')}${text('price')}</row>`
const relation = (id, type, target) => `<Relationship Id="${id}" Type="http://example.com/${type}" Target="${target}"/>`
const FORMATS =
  '<numFmts><numFmt numFmtId="164" formatCode="00000"/><numFmt numFmtId="165" formatCode="0.00 &quot;days&quot;"/></numFmts>'

/** `sheets` maps the attributes of each `<sheet>` to its rows. Styles 1 to 3 are a date, five digits and a unit. */
function workbook(sheets, { strings = '', properties = '', edit = (xml) => xml } = {}) {
  const all = Object.entries(typeof sheets === 'string' ? { 'name="One"': HEADER + sheets } : sheets)
  const parts = {
    '_rels/.rels': `<Relationships>${relation('w', 'officeDocument', '/xl/workbook.xml')}</Relationships>`,
    'xl/workbook.xml': `<workbook>${properties}<sheets>${all.map(([is], n) => `<sheet ${is} r:id="s${n}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${all.map((_, n) => relation(`s${n}`, 'worksheet', `sheets/${n}.xml`)).join('')}
      ${relation('t', 'sharedStrings', 'texts.xml')}${relation('y', 'styles', 'styles.xml')}</Relationships>`,
    'xl/texts.xml': `<sst>${strings}</sst>`,
    'xl/styles.xml': `<styleSheet>${FORMATS}<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
      <cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(
      all.map(([, rows], n) => [`xl/sheets/${n}.xml`, `<worksheet><sheetData>${rows}</sheetData></worksheet>`]),
    ),
  }
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(edit(xml))]))),
  )
}

const STRINGS = '<si><t/></si><si><r><t>東</t></r>\n<r><rPr><b/></rPr><t>京</t></r><rPh><t>トウキョウ</t></rPh></si>'

test.each([
  ['rich text without its phonetic guide', '<c t="s"><v>1</v></c>', { name: '東京' }],
  ['escapes', text('a_x000D_&#10;b _x005F_x0041_ &amp;<![CDATA[<]]>'), { name: 'a\nb _x0041_ &<' }],
  ['text that only looks like an error', text('#N/A'), { name: '#N/A' }],
  ['an apostrophe', text("'=1"), { name: "'=1" }],
  [
    'the results of formulas',
    '<c t="str"><f>A1</f><v>Tea</v></c><c><f>2*3</f><v>6</v></c>',
    { name: 'Tea', price: '6' },
  ],
  ['a boolean', '<c t="b"><v>1</v></c>', { name: 'TRUE' }],
  ['float noise', '<c><v>1.0</v></c><c><v>18.399999999999999</v></c>', { name: '1', price: '18.4' }],
  ['the noise of a subtraction', '<c/><c><v>9.9999999999994316E-2</v></c>', { price: '0.1' }],
  ['a long code as a number', '<c><v>4.006381333931E+12</v></c>', { name: '4006381333931' }],
  ['zeros that a format shows', '<c s="2"><v>123</v></c><c s="2"><v>7</v></c>', { name: '00123', price: '7' }],
  [
    'a date, and a number with a unit',
    '<c s="1"><v>45351</v></c><c s="3"><v>2</v></c>',
    { name: '2024-02-29', price: '2' },
  ],
  ['a date with a time', '<c s="1"><v>45351.75</v></c>', { name: '2024-02-29T18:00:00' }],
  ['a gap, and a note far to the right', '<c r="B2"><v>3</v></c><c r="XFD2"><v>9</v></c>', { price: '3' }],
  ['a number as text', `<c/>${text('1,5 €')}`, { price: '1.5' }],
])('a row with %s is read', async (_, cells, values) => {
  expect((await read(workbook(`<row>${cells}</row>`, { strings: STRINGS }))).rows).toEqual([values])
})

test('namespace prefixes and dates from 1904 are understood', async () => {
  const edit = (xml) => xml.replace(/<(\/?)(?=\w)/g, '<$1x:')
  const file = workbook('<row><c s="1"><v>43889</v></c></row>', { edit, properties: '<workbookPr date1904="1"/>' })
  expect((await read(file)).rows).toEqual([{ name: '2024-02-29' }])
})

test.each([
  ['<c t="e"><v>#DIV/0!</v></c>', "Row 7, name: #DIV/0! is a formula's error"],
  ['<c><f>1+1</f><v/></c>', 'Row 7, name: is a formula with no saved result'],
  ['<c/><c s="1"><v>45351</v></c>', 'Row 7, price: 2024-02-29 is a date'],
  ['<c/><c><v>1.234</v></c>', 'has more than 2 decimals'],
  ['<c><v>1.2345678901234501E+17</v></c>', 'a long code that a spreadsheet rounded'],
  ['<c t="s"><v>9</v></c>', 'refers to a string that is missing'],
  [text('_x0000_'), 'holds a NUL'],
  [text('&unknown;'), 'cannot be read'],
  ['<c>', 'cannot be read'],
])('%s is refused: %s', async (cells, cause) => {
  const problem = await refusal(workbook(`<row r="7">${cells}</row>`))
  expect(problem).toMatchObject({ status: 422, detail: expect.stringContaining(cause) })
})

test('the visible sheet with the headings is read, and of two such one must be named', async () => {
  const rows = (name) => `${HEADER}<row>${text(name)}</row>`
  const sheets = {
    'name="Notes"': `<row>${text('Hello')}</row>`,
    'name="Old" state="hidden"': rows('old'),
    'name="New"': rows('new'),
  }
  expect(await read(workbook(sheets))).toMatchObject({
    rows: [{ name: 'new' }],
    warnings: ['Only the sheet "New" was read, and not "Notes".'],
  })
  const twice = workbook({ ...sheets, 'name="Copy"': rows('copy') })
  expect((await refusal(twice)).detail).toContain('Set `sheet` to one of "New", "Copy"')
  expect((await read(twice, { sheet: 'copy' })).rows).toEqual([{ name: 'copy' }])
  expect((await refusal(twice, { sheet: 'None' })).detail).toContain('"Notes", "Old"')
})

test('the unpacked size is limited, whatever the file declares and however often a string is used', async () => {
  const limit = { maxUnpackedSize: 100_000 }
  const large = workbook('<row/>'.repeat(30_000))
  expect((await refusal(large, limit)).detail).toContain('unpacks to more than 100000 bytes')
  large.writeUInt32LE(500, large.lastIndexOf('PK\x01\x02') + 24)
  expect((await refusal(large, limit)).detail).toContain('too many bytes')
  const reused = workbook('<row><c t="s"><v>0</v></c></row>'.repeat(20), {
    strings: `<si><t>${'x'.repeat(9000)}</t></si>`,
  })
  expect((await refusal(reused, limit)).detail).toContain('unpacks to more than')
  expect((await refusal(workbook(`<!--${'x'.repeat(5 * 2 ** 20)}-->`))).detail).toContain('more than 4 MiB')
})

test('other kinds of file get an error that says what to do', async () => {
  const whole = workbook('')
  for (const [bytes, cause] of [
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'an old .xls workbook, or has a password'],
    [zipSync({ mimetype: strToU8('ods'), 'content.xml': strToU8('') }), 'an OpenDocument file'],
    [zipSync({ 'products.csv': strToU8('name') }), 'of another kind than XLSX'],
    [whole.subarray(0, whole.length - 30), 'cannot be read'],
  ]) {
    expect((await refusal(bytes)).detail).toContain(cause)
  }
})

test('a workbook with any byte changed is read or gets a 422', async () => {
  const whole = workbook(`<row>${text('Tea')}</row>`)
  const property = fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (at, byte) => {
    const status = await read(Buffer.from(whole).fill(byte, at, at + 1)).then(
      () => 200,
      (error) => error.status ?? error,
    )
    expect([200, 422]).toContain(status)
  })
  await fc.assert(property, { seed: 7, numRuns: 150 })
})

test('what writeXlsx streams is read back to the letter', async () => {
  const names = fc.sample(fc.string({ unit: fc.constantFrom(...'a \t\r\n<&"\'=é😀\x01', '_x0041_'), minLength: 1 }), {
    seed: 3,
    numRuns: 3000,
  })
  const chunks = []
  for await (const chunk of writeXlsx(
    names.map((name) => ({ name, price: 1 })),
    ['name', 'price'],
  ))
    chunks.push(chunk)
  const found = []
  for await (const batch of (await openSheet(new Blob(chunks), { columns })).batches()) {
    found.push(...batch.map((row) => row.spellings('name')[0]))
  }
  expect(found).toEqual(names)
})
