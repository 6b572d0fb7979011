import { createHash, randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { request as httpRequest } from 'node:http'
import { json } from 'node:stream/consumers'
import { setTimeout } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { fromSource, startCli } from '../../support/cli.ts'
import { emptyPostgres, preparedDataDir } from '../../support/database.ts'
import { requester, shopSecrets, startShop } from '../../support/shop.ts'
import { SERVE, tally, times } from './instances.ts'

/** `fetch` would copy the body for each request. */
async function post(url, form, headers) {
  const options = { method: 'POST', headers: { ...headers, 'content-type': 'multipart/form-data; boundary=b' } }
  const [response] = await once(httpRequest(url, options).end(form), 'response')
  return { status: response.statusCode, body: await json(response) }
}

test.each([
  ['PostgreSQL', async () => ({ DATABASE_URL: await emptyPostgres() })],
  ['PGlite', async () => ({ DATABASE_URL: '', DATA_DIR: await preparedDataDir() })],
])(
  'on %s and in 1 GiB, the shop stores twenty parallel 30 MB uploads and serves reads',
  { timeout: 600_000 },
  async (_, place) => {
    const env = await place()
    const before = await startShop({ env })
    await before.close()
    const { url } = await startCli(SERVE, {
      program: ['prlimit', `--data=${2 ** 30}`, ...fromSource],
      env: { ...shopSecrets, REDIS_URL: '', ...env },
    })
    const request = requester(url, before.admin.token)
    const bytes = randomBytes(30_000_000)
    const head = '--b\r\nContent-Disposition: form-data; name="files"; filename="large.bin"\r\n\r\n'
    const form = Buffer.concat([Buffer.from(head), bytes, Buffer.from('\r\n--b--\r\n')])

    let isDone = false
    const uploading = times(20, (n) =>
      post(`${url}/files`, form, { ...before.admin.headers, ...(n % 2 && { 'idempotency-key': `key-${n}` }) }),
    ).finally(() => {
      isDone = true
    })
    const reads = []
    while (!isDone) {
      reads.push(await request('/products'))
      await setTimeout(500)
    }
    const uploads = await uploading
    expect([tally(uploads), tally(reads)]).toEqual([{ 201: 20 }, { 200: reads.length }])
    const sha256 = createHash('sha256').update(bytes).digest('hex')
    expect(uploads.map(({ body }) => body.items[0].sha256)).toEqual(Array(20).fill(sha256))
    const stored = await fetch(`${url}/files/${uploads[19].body.items[0].id}/content`, {
      headers: before.admin.headers,
    })
    expect(Buffer.from(await stored.arrayBuffer()).equals(bytes)).toBe(true)
  },
)
