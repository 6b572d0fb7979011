import { parse } from 'csv-parse/sync'
import { stringify } from 'csv-stringify/sync'
import fc from 'fast-check'
import iconv from 'iconv-lite'
import { beforeEach, expect, test } from 'vitest'
import { readStamp } from '../../../src/apis/shop/catalogue/export-stamp.ts'
import { formOf } from '../../support/shop.ts'
import { cartOf, sharedShop } from './shared-shop.ts'

const shop = sharedShop()
beforeEach(async () => {
  await shop.prisma.product.deleteMany()
  await shop.prisma.category.deleteMany()
})

const download = async (format) =>
  Buffer.from(
    await (await fetch(`${shop.url}/products/export?format=${format}`, { headers: shop.admin.headers })).arrayBuffer(),
  )
const exportRows = async () => parse(await download('csv'), { bom: true, columns: true })
const upload = async (path, file) =>
  (
    await shop.admin.request(
      path,
      formOf('file', ['a', Array.isArray(file) ? stringify(file, { header: true }) : file]),
    )
  ).body
const load = (file, query = '') => upload(`/products/import?${query}`, file)
const stored = (sku) => shop.prisma.product.findUnique({ where: { sku } })
const change = (sku, data) =>
  shop.prisma.product.update({ where: { sku }, data: { ...data, version: { increment: 1 } } })
const skus = async () => (await shop.prisma.product.findMany({ orderBy: { id: 'asc' } })).map(({ sku }) => sku)

test.for(['csv', 'xlsx'])('an unedited %s export puts back nothing that was sold or changed since', async (format) => {
  const tea = await shop.prisma.category.create({ data: { name: 'Tea', nameKey: 'tea' } })
  const product = await shop.product({ sku: 'A', stock: 39, categoryId: tea.id })
  const file = await download(format)
  const customer = await shop.customer()
  const { body: order } = await customer.request('/orders', { json: cartOf([product, 39]) })
  await change('A', { name: 'Renamed', description: 'New', price: '9', categoryId: null })
  await shop.prisma.category.deleteMany()
  expect(await load(file)).toMatchObject({ created: 0, updated: 0, unchanged: 1, warnings: [] })
  await customer.request(`/orders/${order.id}/cancellation`, { method: 'POST' })
  expect(await stored('A')).toMatchObject({ stock: 39, name: 'Renamed', description: 'New', categoryId: null })
})

test('edited cells are set, and a dry run lists each', async () => {
  await shop.prisma.category.create({ data: { name: 'Tea', nameKey: 'tea' } })
  await shop.product({ sku: 'A', description: 'Old' })
  await shop.product({ sku: 'B' })
  const [a, b] = await exportRows()
  await change('A', { stock: 4 })
  const file = [
    { ...b, stock: 12 },
    { ...a, price: '3,5', category: 'tea', description: '' },
    { ...a, sku: 'C' },
  ]
  const { changes, warnings, omittedChanges } = await load(file, 'dryRun=true')
  expect(changes).toEqual([
    { row: 2, action: 'update', key: 'B', column: 'stock', from: 10, to: 12 },
    { row: 3, action: 'update', key: 'A', column: 'price', from: '2.50', to: '3.50' },
    { row: 3, action: 'update', key: 'A', column: 'category', from: null, to: 'Tea' },
    { row: 4, action: 'create', key: 'C' },
  ])
  expect([omittedChanges, ...warnings]).toEqual([
    0,
    expect.stringMatching(/^Row 3, description: was emptied/),
    expect.stringMatching(/^Row 4, sku: .* new product/),
  ])
  expect(await load(file)).toMatchObject({ created: 1, updated: 2 })
  expect([(await stored('A')).stock, (await stored('B')).stock, String((await stored('A')).price)]).toEqual([
    4,
    12,
    '3.5',
  ])
  expect(await load(file)).toMatchObject({ created: 0, updated: 0, unchanged: 3 })
})

test('a dry run says how many changes it does not list', async () => {
  const rows = Array.from({ length: 1003 }, (_, n) => ({ sku: `S${n}`, name: 'N', price: 1 }))
  const { changes, omittedChanges } = await load(rows, 'dryRun=true')
  expect([changes.length, omittedChanges]).toEqual([1000, 3])
  expect((await load([...rows, rows[0]])).detail).toBe('Row 1005, sku: is also in row 2.')
})

test('a cell that changed on both sides is a conflict with three values, until one side is chosen', async () => {
  await shop.product({ sku: 'A', stock: 39, description: 'x'.repeat(100) })
  const [row] = await exportRows()
  await change('A', { stock: 30, name: 'Theirs', description: `${'x'.repeat(100)}!` })
  const file = [{ ...row, stock: 50, name: 'Mine', description: 'Short', price: 7 }]
  const problem = await load(file)
  expect(problem).toMatchObject({ status: 409, type: 'urn:shop:problem:import-conflict' })
  expect(problem.errors).toMatchObject([
    { row: 2, column: 'name', sku: 'A', exported: 'Thing', file: 'Mine', stored: 'Theirs' },
    { row: 2, column: 'description', exported: `${'x'.repeat(16)}…`, file: 'Short' },
    { row: 2, column: 'stock', exported: 39, file: 50, stored: 30 },
  ])
  expect(String((await stored('A')).price)).toBe('2.5')
  expect((await load(file, 'onConflict=keep')).warnings).toHaveLength(3)
  expect([(await stored('A')).stock, String((await stored('A')).price)]).toEqual([30, '7'])
  await load(file, 'onConflict=overwrite')
  expect(await stored('A')).toMatchObject({ stock: 50, name: 'Mine' })
})

test('a file imported twice does not restock what has sold out in between', async () => {
  await shop.product({ sku: 'A', stock: 0 })
  const [row] = await exportRows()
  const file = [
    { ...row, stock: 10 },
    { sku: 'NEW', name: 'New', price: 1, stock: 5 },
  ]
  await load(file)
  await change('A', { stock: 0 })
  await change('NEW', { stock: 0 })
  expect((await load(file)).errors).toMatchObject([
    { sku: 'A', detail: 'was exported as 0, the file says 10, and it is 0 again after another import' },
    { sku: 'NEW', exported: null, file: 5, stored: 0 },
  ])
  expect(await load([{ ...(await exportRows())[0], stock: 3 }])).toMatchObject({ updated: 1 })
})

test('a deleted product stays deleted, and stamps that were moved or changed are refused', async () => {
  for (const sku of ['A', 'B', 'C']) await shop.product({ sku, name: sku })
  const [a, b, c] = await exportRows()
  await shop.prisma.product.delete({ where: { sku: 'C' } })
  expect(await load([c])).toMatchObject({ created: 0, warnings: [expect.stringContaining('no longer exists')] })
  expect((await load([{ ...c, stock: 1 }])).detail).toContain('has since been deleted')
  expect(
    (
      await load([
        { ...a, sku: 'B' },
        { ...b, sku: 'A' },
      ])
    ).status,
  ).toBe(409)
  expect((await load([{ ...a, exportStamp: a.exportStamp.slice(0, -2) }])).detail).toContain('has been changed')
  expect(await load([{ price: 8, exportStamp: b.exportStamp }])).toMatchObject({ updated: 1 })
  expect([await skus(), String((await stored('B')).price)]).toEqual([['A', 'B'], '8'])
})

test('an export of version 0.1.0 imports, with a warning about its stock', async () => {
  for (const name of ['NULL', '#N/A', "'=quoted", '=1']) await shop.product({ sku: `S${name}`, name })
  const rows = ['SNULL,NULL', 'S#N/A,#N/A', "S'=quoted,'=quoted", "S=1,'=1"].map((start) => `${start},,2.50,10,\r\n`)
  const file = `sku,name,description,price,stock,category\r\n${rows.join('')}`
  expect(await load(file)).toMatchObject({ unchanged: 4, warnings: [] })
  await change('SNULL', { stock: 1 })
  expect(await load(file)).toMatchObject({ updated: 1, warnings: [expect.stringContaining('puts back any units')] })
  await shop.prisma.product.deleteMany()
  expect(await load(file)).toMatchObject({
    created: 4,
    warnings: [expect.stringContaining('#N/A is taken as the name')],
  })
})

test('a stamp of the first layout is still read', () => {
  expect(readStamp('e1XBzSImFiY2QiLDIsIjAwMTIzIiwiQ2hhaSIsIiIsIiIsbnVsbCwiMTguNSIsMzk')).toMatchObject({
    sku: '00123',
    name: 'Chai',
    price: '18.5',
    stock: 39,
    version: 2,
  })
})

test('a known SKU needs only the columns that change, and an unknown one says what it lacks', async () => {
  await shop.product({ sku: 'A' })
  expect([(await load('sku,price\nA,4')).updated, (await load('sku,stock\nA,7')).updated]).toEqual([1, 1])
  expect(await stored('A')).toMatchObject({ name: 'Thing', stock: 7 })
  expect((await load('sku,stock\nA,1\nB,2')).detail).toBe(
    'Row 3, sku: no product has the SKU "B", and a new product needs a name and a price.',
  )
  expect((await load('sku,Preis\nA,1')).detail).toContain('no column has this heading')
})

test('a SKU that a spreadsheet made a number of is restored from its stamp, and is refused without one', async () => {
  const saved = {
    '00123': '123',
    4006381333931: '4,00638E+12',
    '12345678901234567': '12345678901234500',
    '3-4': '04. Mar',
    '1.10': '1.1',
    77: '77.0',
  }
  for (const sku of Object.keys(saved)) await shop.product({ sku })
  const before = await skus()
  const rows = (await exportRows()).map((row) => ({ ...row, sku: saved[row.sku], stock: 1 }))
  expect(await load(rows)).toMatchObject({ created: 0, updated: 6 })
  const { errors } = await load('sku,name,price\n123,A,1\n4.00638E+12,B,1\n77.0,C,1\n124,D,1')
  expect(errors.map(({ detail }) => detail)).toEqual([
    expect.stringContaining('may be the SKU "00123"'),
    expect.stringContaining('a spreadsheet rounded'),
    expect.stringContaining('may be the SKU "77"'),
  ])
  expect(await skus()).toEqual(before)
  const ean = rows.find(({ sku }) => sku.includes('E+'))
  expect(await load([{ ...ean, sku: '4006381333948' }])).toMatchObject({ created: 1 })
})

test('text that a spreadsheet rewrote by itself changes nothing', async () => {
  const saved = { '007': '7', true: 'TRUE', '1/2': '02-Jan', '日本 Tea': '?? Tea', '5.0%': '5.00%' }
  for (const name of Object.keys(saved)) await shop.product({ name })
  const rows = await exportRows()
  const result = await load(rows.map((row) => ({ ...row, name: saved[row.name] })))
  expect([result.unchanged, result.warnings.length]).toEqual([5, 5])
  expect((await load(rows.map((row, n) => ({ ...row, name: ['8', 'false', '3/4', 'Tea?', '6%'][n] })))).updated).toBe(5)
})

test('a category code may have gained `.0` or lost its zeros, and its file may be in cp932', async () => {
  await upload('/categories/import', iconv.encode('code,name\n1,飲料\n007,調味料\n3,菓子類', 'cp932'))
  await load('sku,name,price,category\nA,A,1,1.0\nB,B,1,7')
  expect((await exportRows()).map(({ category }) => category)).toEqual(['飲料', '調味料'])
  expect(await upload('/categories/import?dryRun=true', 'code,name\n1.0,Drinks\n7,調味料')).toMatchObject({
    unchanged: 1,
    changes: [{ row: 2, action: 'update', column: 'name', from: '飲料', to: 'Drinks' }],
  })
})

test.for(['csv', 'xlsx'])('any text survives export and import as %s, here and in another shop', async (format) => {
  const pieces = [
    ..."''=+-@ \",;|é日😀0７",
    'e\u0301',
    'NULL',
    '#N/A',
    '4.00638E+12',
    '_x0041_',
    'a long run of letters',
  ]
  const textOf = (...more) =>
    fc.array(fc.constantFrom(...pieces, ...more), { minLength: 1, maxLength: 3 }).map((all) => all.join(''))
  const line = textOf().filter((text) => text.trim() !== '')
  const product = fc.record({ sku: line.map((text) => text.trim()), name: line, description: textOf('\t', '\r', '\n') })
  const sampled = fc.sample(product, { seed: 19, numRuns: 400 })
  const products = [...new Map(sampled.map((each) => [each.sku, { ...each, price: '1' }])).values()]
  await shop.prisma.product.createMany({ data: products })
  const file = await download(format)
  if (format === 'csv')
    expect(
      parse(file, { bom: true })
        .flat()
        .filter((cell) => /^(?!-\d+$)\s*[=+@-]/.test(cell)),
    ).toEqual([])
  expect(await load(file)).toMatchObject({ unchanged: products.length, warnings: [] })

  await shop.prisma.product.deleteMany()
  await shop.prisma.$executeRaw`UPDATE _prisma_migrations SET id = gen_random_uuid()`
  expect(await load(file)).toMatchObject({ created: products.length })
  const now = await shop.prisma.product.findMany({ orderBy: { id: 'asc' } })
  expect(now.map(({ sku, name, description }) => ({ sku, name, description, price: '1' }))).toEqual(products)
})
