import express from 'express'
import { expect, onTestFinished, test } from 'vitest'
import { createApi } from '../../../src/index.ts'
import { memoryLogger, serve } from '../../support/api.ts'
import { contractFile } from '../../support/files.ts'
import { library } from '../../support/library.ts'
import { visitor } from '../../support/pages.ts'

const STAFF = { headers: { 'x-key': 'staff' } }
const FIND = '_specbound-find'
const box = (name) => `_specbound-search:${name}`

async function start(change = () => {}, options = {}) {
  const { contract, data, reads, handlers, security } = library()
  change({ contract, handlers })
  const { origin, request } = await serve(contract, { handlers, security, ...options })
  return { ...visitor(origin), request, data, reads }
}

test('a reference is a link with its name, read once, and an id where there is no such record', async () => {
  const { open, reads, data } = await start()
  data.Book[6].title = '<b>Seven</b>'
  const loan = await open('/loans/1')
  expect(loan.text).toContain('Borrower 1 Shelves Shelf no. 2 9999 Lines Book <b>Seven</b> Book <b>Seven</b>')
  expect(reads.toSorted()).toEqual(['Book 7', 'Loan 1', 'Shelf 2', 'Shelf 9999'])
  expect((await loan.click('<b>Seven</b>')).address).toBe('/books/7')
  expect((await (await open('/loans')).click('Shelf no. 2')).address).toBe('/shelves/2')
  expect((await (await open('/books/8/blurb')).click('Book no. 8')).address).toBe('/books/8')
})

test('a name is shown only to a visitor who may read it, and no cache shares that page', async () => {
  const { open } = await start()
  const [anyone, staff] = [await open('/loans/1'), await open('/loans/1', STAFF)]
  expect([anyone.html.includes('Ada'), staff.text.includes('Borrower Ada Byron')]).toEqual([false, true])
  expect([anyone.headers['cache-control'], staff.headers['cache-control']]).toEqual(['no-cache', 'private, no-cache'])
  expect(anyone.headers.vary).toContain('X-Key')
  expect(anyone.headers.etag).not.toBe(staff.headers.etag)
})

test('a page is sent again once a name on it has changed, though its own record has not', async () => {
  const { open, data } = await start()
  const { etag } = (await open('/loans/1')).headers
  expect((await open('/loans/1', { headers: { 'if-none-match': etag } })).status).toBe(304)
  data.Book[6].title = 'Renamed'
  for (const headers of [{ 'if-none-match': etag }, { 'if-modified-since': 'Fri, 02 Jan 2026 00:00:00 GMT' }])
    expect((await open('/loans/1', { headers })).text).toContain('Book Renamed')
})

test('a page counts as one request, in the rate limit and in the log, and JSON reads no other record', async () => {
  const logger = memoryLogger()
  const limit = ({ contract }) => Object.assign(contract, { 'x-rate-limit': { limit: 4, window: 60 } })
  const { open, request, reads } = await start(limit, { logger })
  expect((await open('/loans/1')).headers.ratelimit).toContain('r=3')
  reads.length = 0
  expect([(await request('/loans/1')).headers.ratelimit.match(/r=\d/)[0], reads]).toEqual(['r=2', ['Loan 1']])
  const forms = [await open('/loans?_form=lend'), await open('/loans?_form=lend'), await open('/loans?_form=lend')]
  expect(forms.map(({ text }) => text.includes('Book no. 1 '))).toEqual([true, true, false])
  expect(logger.lines.filter(({ message }) => message === 'request')).toHaveLength(5)
})

test('a page reads at most 200 other records', async () => {
  const { open, data, reads } = await start()
  data.Loan[0] = { id: 1, note: 'Many', shelf_ids: data.Shelf.map(({ id }) => id) }
  expect((await open('/loans/1')).text).toContain('Shelf no. 200 201 202')
  expect(reads).toHaveLength(201)
})

test('a read that fails or hangs leaves its id', async () => {
  const { open } = await start(
    ({ handlers }) =>
      Object.assign(handlers, {
        getBook: () => Promise.reject(new Error('down')),
        getShelf: ({ signal }) => new Promise((_, reject) => signal.addEventListener('abort', reject)),
      }),
    { limits: { requestTime: 1 } },
  )
  expect((await open('/loans/1')).text).toContain('Shelves 2 9999 Lines Book 7 Book 7')
})

const guard = (req, res, next) =>
  req.path.includes('/books') && req.headers['x-door'] !== 'open' ? res.sendStatus(403) : next()

test.each(['its own middleware', 'the app around it'])('a path that %s guards gives no name', async (where) => {
  const { contract, handlers, security } = library()
  const isOwn = where === 'its own middleware'
  const api = await createApi({
    contract: contractFile(contract),
    handlers,
    security,
    middleware: isOwn ? [guard] : undefined,
  })
  const server = express().use(guard).use('/lib', express().use(api.middleware)).listen(0, '127.0.0.1')
  onTestFinished(() => api.close().then(() => void server.close()))
  await new Promise((resolve) => server.once('listening', resolve))
  const base = isOwn ? (await api.listen({ port: 0 })).origin : `http://127.0.0.1:${server.address().port}/lib`
  const { open } = visitor(base)
  expect((await open(`${base}/loans/1`)).text).toContain('Shelf no. 2 9999 Lines Book 7 Book 7')
  const allowed = await open(`${base}/loans/1`, { headers: { 'x-door': 'open' } })
  expect(allowed.html).toContain(`href="${isOwn ? '' : '/lib'}/books/7"`)
  expect(allowed.headers['cache-control']).toBe('private, no-cache')
})

test('a search in one row keeps the rest of the form, and sends nothing', async () => {
  const { open, data } = await start()
  const more = '&_more=lines'
  let form = await (await open('/loans?_form=lend')).send('lend', { note: 'Typed' }, { more })
  expect(form.html).toMatch(/<input[^>]* name="borrower"/)
  const lines = ['', '']
  form = await form.send('lend', { lines, [FIND]: 'lines[1][bookId]', [box('lines[1][bookId]')]: 'no. 29' }, { more })
  expect(form.text).toContain('11 matches for “no. 29”')
  expect(form.html).toMatch(/<select[^>]*name="lines\[1\]\[bookId\]" autofocus/)
  // Enter presses the first button, whose value is empty.
  form = await form.send('lend', { 'lines[1][bookId]': '295', [FIND]: '', [box('shelf_ids')]: 'wing cote' })
  expect([form.status, data.Loan.length]).toEqual([200, 1])
  expect(form.text).toContain('1 match for “wing cote” among the first 1000')
  form = await form.send('lend', { [FIND]: '', [box('shelf_ids')]: '1100' })
  const done = await form.send('lend', { [FIND]: '' })
  expect(data.Loan[1]).toEqual({ id: 2, note: 'Typed', shelf_ids: [640, 1100], lines: [{ bookId: 295 }] })
  expect(done.text).toContain('Côte Wing Shelf no. 1100')
})

test('a filter searches for its reference, and then leads to a clean address', async () => {
  const { open } = await start()
  const form = await (await open('/loans')).send('_go', {
    '_query[note]': 'x',
    [FIND]: '',
    [box('_query[bookId]')]: 'no. 300',
  })
  const list = await form.send('_go')
  expect(list.address).toBe('/loans?bookId=300&note=x')
  expect(list.html).toContain('<option value="300" selected>Book no. 300</option>')
})
