import { createHash, randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { formOf, PNG } from '../../support/shop.ts'
import { sharedShop } from './shared-shop.ts'

const shop = sharedShop()
const upload = async (user, ...files) => (await user.request('/files', formOf('files', ...files))).body.items
const bytesAt = async (path, headers) => Buffer.from(await (await fetch(shop.url + path, { headers })).arrayBuffer())

test('several files are uploaded, listed, downloaded as they were, and deleted', async () => {
  const [user, bytes] = [await shop.customer(), randomBytes(600_000)]
  const [big, empty] = await upload(user, ['big.bin', bytes], ['empty.txt', '', 'text/plain'])
  expect(big).toMatchObject({
    name: 'big.bin',
    size: 600_000,
    sha256: createHash('sha256').update(bytes).digest('hex'),
  })
  expect((await user.request('/files')).body.items).toEqual([empty, big])
  expect((await bytesAt(`/files/${big.id}/content`, user.headers)).equals(bytes)).toBe(true)
  const { status, text, headers } = await user.request(`/files/${empty.id}/content`)
  expect([status, text]).toEqual([200, ''])
  for (const known of [{ 'if-none-match': headers.etag }, { 'if-modified-since': headers['last-modified'] }]) {
    expect((await user.request(`/files/${empty.id}/content`, { headers: known })).status).toBe(304)
  }
  expect((await user.request(`/files/${big.id}`, { method: 'DELETE' })).status).toBe(204)
  expect(await shop.prisma.fileChunk.count({ where: { fileId: big.id } })).toBe(0)
})

test.each([
  ['../../notes.txt', 'notes.txt'],
  ['résumé 日本語.pdf', 'résumé 日本語.pdf'],
  ['a;b=c%20.txt', 'a;b=c%20.txt'],
  ['photo\u202Egnp.exe', 'photognp.exe'],
  [`${'x'.repeat(300)}.txt`, `${'x'.repeat(251)}.txt`],
  ['..', 'file'],
])('a file called %j is kept and offered as %j', async (given, kept) => {
  const [{ id, name }] = await upload(shop.admin, [given, 'text'])
  const disposition = (await shop.admin.request(`/files/${id}/content`)).headers['content-disposition']
  const [, plain, encoded] = disposition.match(/^attachment; filename="(.*?)"(?:; filename\*=UTF-8''(.*))?$/)
  expect([name, encoded ? decodeURIComponent(encoded) : plain]).toEqual([kept, kept])
})

test.each(['text/html', 'image/svg+xml', 'application/json', 'application/hal+json', 'text/csv', 'text/event-stream'])(
  'a preview of %s is the same bytes, in a sandbox',
  async (type) => {
    const content = '<script>document.title = "é"</script>'
    const [{ id }] = await upload(shop.admin, ['page', content, type])
    const answer = await fetch(`${shop.url}/files/${id}/preview`, { headers: shop.admin.headers })
    expect([answer.status, await answer.text()]).toEqual([200, content])
    expect(Object.fromEntries(answer.headers)).toMatchObject({
      'content-type': expect.stringContaining(type),
      'content-disposition': 'inline; filename="page"',
      'content-security-policy': expect.stringMatching(/; sandbox$/),
      'x-content-type-options': 'nosniff',
    })
  },
)

test('an upload that would take a customer over their room stores nothing', async () => {
  const user = await shop.customer()
  await shop.prisma.file.create({
    data: { name: 'a', type: 'a/b', size: 100 * 2 ** 20 - 3, sha256: '', ownerId: user.id },
  })
  expect((await user.request('/files', formOf('files', ['a', 'aa'], ['b', 'bb']))).status).toBe(413)
  expect(await upload(user, ['a', 'aaa'])).toHaveLength(1)
})

test("a product's images are public, typed by their bytes, and go with it", async () => {
  const path = `/products/${(await shop.product()).id}`
  const add = (...files) => shop.admin.request(`${path}/images`, formOf('files', ...files))
  const refused = await add(['a.png', PNG], ['b.png', '<svg xmlns="http://www.w3.org/2000/svg"/>', 'image/png'])
  expect(refused.body).toMatchObject({ status: 422, errors: [{ pointer: '/files/1' }] })
  const { body } = await add(['a.html', PNG, 'text/html'])
  expect((await shop.request(`${path}/images`)).body).toEqual(body)
  const content = `${path}/images/${body.items[0].id}/content`
  expect(await bytesAt(content)).toEqual(PNG)
  const { headers } = await shop.request(content)
  expect(headers).toMatchObject({ 'content-type': 'image/png', 'cache-control': 'public, max-age=86400, immutable' })
  await shop.admin.request(path, { method: 'DELETE' })
  expect(await shop.prisma.file.count({ where: { id: body.items[0].id } })).toBe(0)
})

test("a private file is not reached as a product's image", async () => {
  const [{ id }] = await upload(await shop.customer(), ['mine.png', PNG, 'image/png'])
  expect((await shop.request(`/products/${(await shop.product()).id}/images/${id}/content`)).status).toBe(404)
})

test('a part of a file is served across the chunks that it is stored in', async () => {
  const bytes = randomBytes(1_200_000)
  const [{ id, sha256 }] = await upload(shop.admin, ['big.bin', bytes])
  const headers = { ...shop.admin.headers, range: 'bytes=262000-524300', 'if-range': `"${sha256}"` }
  expect((await bytesAt(`/files/${id}/content`, headers)).equals(bytes.subarray(262_000, 524_301))).toBe(true)
})
