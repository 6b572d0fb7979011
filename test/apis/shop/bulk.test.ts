import { strFromU8, unzipSync } from 'fflate'
import { beforeEach, expect, test } from 'vitest'
import { formOf } from '../../support/shop.ts'
import { sharedShop } from './shared-shop.ts'

const shop = sharedShop()
beforeEach(async () => {
  await shop.prisma.product.deleteMany()
  await shop.prisma.category.deleteMany()
})
const load = (path, content) => shop.admin.request(path, formOf('file', ['sheet.csv', content]))
const exported = async (query = '') =>
  (await shop.admin.request(`/products/export${query}`)).text
    .split('\r\n')
    .slice(1, -1)
    .map((line) => line.replace(/,[^,]*$/, ''))
const faultsOf = ({ body }) => body.errors.map(({ row, column, detail }) => [row, column, detail])

test('a batch is created whole and in order, or not at all', async () => {
  const batch = (...items) =>
    shop.admin.request('/products/batch', {
      json: { items: items.map((item) => ({ name: 'N', price: '1', ...item })) },
    })
  expect((await batch({ sku: 'B' }, { sku: 'A' })).body.items).toMatchObject([{ sku: 'B' }, { sku: 'A' }])
  const clash = await batch({ sku: 'C' }, { sku: 'A' }, { sku: 'C' })
  expect(clash.body).toMatchObject({ status: 409, errors: [{ pointer: '/items/1/sku' }, { pointer: '/items/2/sku' }] })
  const lost = await batch({}, { categoryId: 9999 })
  expect(lost.body).toMatchObject({ status: 422, errors: [{ pointer: '/items/1/categoryId' }] })
  expect(await shop.prisma.product.count()).toBe(2)
})

test('mapped columns load, with categories named by their code or name', async () => {
  await load('/categories/import?columns[code]=Nr&columns[name]=Gruppe', 'Nr,Gruppe\n7,Tee\n8,Käse')
  const sheet = 'Preisliste\n\nArtikel;Preis;Lager;Category;SKU\nSencha;1.234,50;x;7;A\n;;;;\nBrie;3,5;y;KÄSE;B\n'
  const { body } = await load(
    '/products/import?columns[name]=artikel&columns[price]=preis',
    Buffer.from(sheet, 'latin1'),
  )
  expect(body).toMatchObject({ created: 2, encoding: 'windows-1252', ignoredColumns: ['Lager'] })
  expect(await exported()).toEqual(['A,Sencha,,1234.50,0,Tee', 'B,Brie,,3.50,0,Käse'])
})

test('a known SKU is updated, its empty cells change nothing, and a dry run changes nothing', async () => {
  await load('/products/import', 'sku,name,price,stock,description\nA,Axe,1,5,Sharp\nB,Bow,20,6,')
  const before = await exported()
  const sheet = 'sku,name,price,stock\nA,Axe,1.50,\nB,Bow,20.00,6\nC,Cap,0,'
  const counts = { created: 1, updated: 1, unchanged: 1 }
  expect((await load('/products/import?dryRun=true', sheet)).body).toMatchObject({ dryRun: true, ...counts })
  expect(await exported()).toEqual(before)
  const raw = { method: 'POST', body: sheet, headers: { 'content-type': 'text/csv' } }
  expect((await shop.admin.request('/products/import', raw)).body).toMatchObject({ dryRun: false, ...counts })
  expect(await exported('?sort=name')).toEqual(['A,Axe,Sharp,1.50,5,', 'B,Bow,,20.00,6,', 'C,Cap,,0.00,0,'])
  const versions = await shop.prisma.product.findMany({ orderBy: { sku: 'asc' } })
  expect(versions.map(({ version }) => version)).toEqual([2, 1, 1])
})

test('one faulty row stops all, and every fault has its row and column', async () => {
  await load('/categories/import', 'code,name\nTea,Leaves\n,Tea')
  const rows = ['A,Good,1,', 'B,,free,', 'A,Again,1,', 'C,Lost,1,Nowhere', 'D,"Two\nlines",1,Tea']
  const answer = await load('/products/import', ['sku,name,Price,category', ...rows].join('\n'))
  expect(faultsOf(answer)).toEqual([
    [3, 'name', 'is empty'],
    [3, 'Price', '"free" is not a number'],
    [4, 'sku', 'is also in row 2'],
    [5, 'category', 'no category has this name or code'],
    [6, 'name', 'has a line break'],
    [6, 'category', 'is both the code of "Leaves" and the name of another category'],
  ])
  expect([answer.status, await exported()]).toEqual([422, []])
})

test('categories are matched by code or name, and never twice', async () => {
  await load('/categories/import', 'code,name,description\n1,Tea,Leaves\n,Rice,\n3,Salt,')
  const again = await load('/categories/import', 'code,name\n1,Teas\n2,rice\n,Salt\n4,Oil')
  expect(again.body).toMatchObject({ created: 1, updated: 2, unchanged: 1 })
  expect((await shop.request('/categories?q=tea')).body.items).toMatchObject([{ name: 'Teas', description: 'Leaves' }])
  expect(faultsOf(await load('/categories/import', 'code,name\n1,Salt\n4,Oils\n,Oil\n,OILS'))).toEqual([
    [2, 'name', 'is taken, and the code is that of "Teas"'],
    [4, 'name', 'is also in row 3'],
    [5, 'name', 'is also in row 3'],
  ])
})

test('an export holds no formula, and imports again with nothing changed', async () => {
  for (const name of ['=1+1', '@home', '-5 °C', 'He said "hi", twice', "'tis", '日本茶']) {
    await shop.product({ name, description: 'one\ntwo' })
  }
  const { text, headers } = await shop.admin.request('/products/export')
  expect(headers['content-disposition']).toBe('attachment; filename="products.csv"')
  expect(text).not.toMatch(/,"?[=@-]/)
  expect((await load('/products/import', text)).body).toMatchObject({ created: 0, updated: 0, unchanged: 6 })
})

test("an export runs over many pages, with the list's filters, as CSV or XLSX", async () => {
  const rows = Array.from({ length: 5200 }, (_, n) => `S${n},Item ${n},${n % 10}.50`)
  expect((await load('/products/import', ['sku,name,price', ...rows].join('\n'))).body.created).toBe(5200)
  const lines = await exported('?minPrice=5&sort=-price')
  expect([new Set(lines).size, lines[0], lines.at(-1)]).toEqual([
    2600,
    'S5199,Item 5199,,9.50,0,',
    'S5,Item 5,,5.50,0,',
  ])
  const workbook = await fetch(`${shop.url}/products/export?format=xlsx&q=Item+5199`, { headers: shop.admin.headers })
  const sheet = strFromU8(unzipSync(new Uint8Array(await workbook.arrayBuffer()))['xl/worksheets/sheet1.xml'])
  expect([sheet.match(/<row>/g).length, sheet.includes('<c><v>9.5</v></c>')]).toEqual([2, true])
})
