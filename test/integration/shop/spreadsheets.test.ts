import { execFile } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join, parse } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { readSheet } from 'specbound'
import { beforeEach, expect, test } from 'vitest'
import { cartOf, sharedShop, target } from '../../apis/shop/shared-shop.ts'
import { folderWith } from '../../support/files.ts'
import { formOf } from '../../support/shop.ts'

target.postgres = true
const shop = sharedShop()
beforeEach(() => shop.prisma.product.deleteMany())

const run = promisify(execFile)
const load = async (file) => (await shop.admin.request('/products/import', formOf('file', ['sheet', file]))).body
const stockOf = async (sku) => (await shop.prisma.product.findUnique({ where: { sku } })).stock

async function download(format) {
  const response = await fetch(`${shop.url}/products/export?format=${format}`, { headers: shop.admin.headers })
  return Buffer.from(await response.arrayBuffer())
}

/** Makes a function that opens files in LibreOffice and saves them in another format. */
function libreOffice() {
  const folder = folderWith({})
  return async (files, format, ...options) => {
    for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes)
    const profile = `-env:UserInstallation=${pathToFileURL(join(folder, 'profile'))}`
    const names = Object.keys(files)
    await run('soffice', [profile, '--headless', ...options, '--convert-to', format, '--outdir', 'out', ...names], {
      cwd: folder,
    })
    return names.map((name) => readFileSync(join(folder, 'out', `${parse(name).name}.${format.split(':')[0]}`)))
  }
}

const PRODUCTS = [
  { sku: '00123', name: 'Côte de Blaye', description: 'Two\r\nlines ', price: '18.40' },
  { sku: '4006381333931', name: 'NULL', price: '1234.50' },
  { sku: '123456789012345678', name: '#N/A' },
  { sku: '1E5', name: "'=quoted", description: '=1+1' },
  { sku: '2024-02-29', name: '007', description: '日本茶 _x0041_' },
]

test('an export that LibreOffice has saved, in either format, changes only its edited cell', async () => {
  const convert = libreOffice()
  for (const product of PRODUCTS) await shop.product(product)
  const [csv, xlsx] = [await download('csv'), await download('xlsx')]
  await shop.prisma.product.updateMany({ data: { stock: 3 } })
  const edited = csv.toString().replace('18.40', '=18.1+0.35')
  const [fromCsv, withFormula] = await convert({ 'a.csv': csv, 'c.csv': edited }, 'xlsx', '--infilter=CSV:44,34,76')
  const [fromXlsx] = await convert({ 'b.xlsx': xlsx }, 'xlsx')
  // With semicolons, in Windows-1252, which has no Japanese.
  const asCsv = await convert({ 'd.xlsx': fromCsv, 'e.xlsx': fromXlsx }, 'csv:Text - txt - csv (StarCalc):59,34,1')
  for (const file of [fromCsv, fromXlsx, ...asCsv])
    expect(await load(file)).toMatchObject({ created: 0, updated: 0, unchanged: PRODUCTS.length })
  expect(await load(withFormula)).toMatchObject({ created: 0, updated: 1 })
  const { price, stock } = await shop.prisma.product.findUnique({ where: { sku: '00123' } })
  expect([String(price), stock]).toEqual(['18.45', 3])
  const [ods] = await convert({ 'f.xlsx': fromXlsx }, 'ods')
  expect((await load(ods)).detail).toContain('OpenDocument')
}, 600_000)

test('a workbook is read from a ZIP64 archive', async () => {
  await shop.product({ name: 'Chai' })
  const folder = folderWith({})
  writeFileSync(join(folder, 'a.xlsx'), await download('xlsx'))
  const script = `import zipfile
zipfile.ZIP64_LIMIT = zipfile.ZIP_FILECOUNT_LIMIT = 0
with zipfile.ZipFile('a.xlsx') as old, zipfile.ZipFile('b.xlsx', 'w', zipfile.ZIP_DEFLATED) as new:
    for name in old.namelist(): new.writestr(name, old.read(name))`
  await run('python3', ['-c', script], { cwd: folder })
  const bytes = readFileSync(join(folder, 'b.xlsx'))
  expect(bytes.includes('PK\x06\x06')).toBe(true)
  expect((await readSheet(new Blob([bytes]), { columns: { name: { type: 'text' } } })).rows).toEqual([{ name: 'Chai' }])
})

test('a sale that commits after the file was checked is a conflict, and nothing is imported', async () => {
  await shop.product({ sku: 'A', stock: 39 })
  const file = `${(await download('csv')).toString().replace(',39,', ',50,')}NEW,New,,1,1,,\r\n`
  let sell
  const maySell = new Promise((resolve) => {
    sell = resolve
  })
  let sale
  await new Promise((locked) => {
    sale = shop.prisma.$transaction(async () => {
      await shop.prisma.product.update({ where: { sku: 'A' }, data: { stock: 30 } })
      locked()
      await maySell
    })
  })
  const importing = load(file)
  const waiting = () =>
    shop.prisma
      .$queryRaw`SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
  while ((await waiting()).length === 0) await setTimeout(20)
  sell()
  await sale
  expect(await importing).toMatchObject({ status: 409, errors: [{ exported: 39, file: 50, stored: 30 }] })
  expect([await stockOf('A'), await shop.prisma.product.count()]).toEqual([30, 1])
})

test('orders that race an import of new prices all keep their stock', async () => {
  const products = [await shop.product({ sku: 'A' }), await shop.product({ sku: 'B' })]
  const file = (await download('csv&sort=-id')).toString().replaceAll('2.50', '3.00')
  const buyers = await Promise.all(Array.from({ length: 6 }, () => shop.customer()))
  const buy = (buyer) => buyer.request('/orders', { json: cartOf(...products.map((product) => [product, 1])) })
  const [result] = await Promise.all([load(file), ...buyers.map(buy)])
  expect([result.updated, await stockOf('A'), await stockOf('B')]).toEqual([2, 4, 4])
})

test('a file sent by curl keeps its name', async () => {
  const name = '12" größe\\ruler.txt'
  const folder = folderWith({ [name]: 'x' })
  const field = `files=@"${name.replace(/["\\]/g, '\\$&')}"`
  const args = ['-sS', '-H', `Authorization: Bearer ${shop.admin.token}`, '-F', field, `${shop.url}/files`]
  expect(JSON.parse((await run('curl', args, { cwd: folder })).stdout).items).toMatchObject([{ name }])
})
