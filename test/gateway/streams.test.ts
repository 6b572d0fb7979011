import { once } from 'node:events'
import { describe, expect, test, vi } from 'vitest'
import { open, sendJson, startGateway, whole } from './setup.ts'

const CHUNK = Buffer.alloc(64 * 1024, 'x')
const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 5 })

/** Writes until the other side has taken nothing for a moment, and gives the bytes written. */
async function fill(stream, most) {
  let written = 0
  while (written < most) {
    written += CHUNK.length
    if (!stream.write(CHUNK) && !(await once(stream, 'drain', { signal: AbortSignal.timeout(300) }).catch(() => false)))
      break
  }
  return written
}

describe.each([{}, { reportOnly: true }])('with %j', (mode) => {
  test.each([
    ['/v1/events', 'text/event-stream'],
    ['/v1/report', 'application/json'],
  ])('%s arrives piece by piece, and a client that leaves ends the call', async (path, type) => {
    const { origin, seen } = await startGateway(
      (_, res) => res.writeHead(200, { 'content-type': type }).write('first'),
      mode,
    )
    const { request, response } = open(origin, path)
    request.end()
    expect(String(await once(await response, 'data'))).toBe('first')
    request.destroy()
    await until(() => seen[0].isClosed)
  })

  test('a client that leaves before the response ends the call', async () => {
    const { origin, seen } = await startGateway(() => {}, mode)
    const { request } = open(origin, '/v1/things')
    request.end()
    await until(() => seen[0])
    request.socket.resetAndDestroy()
    await until(() => seen[0].isClosed)
    expect(seen).toHaveLength(1)
  })

  test('a client that does not read holds the upstream back, and then gets every byte', async () => {
    let filled
    const { origin } = await startGateway(async (_, res) => {
      res.writeHead(200, { 'content-type': 'application/octet-stream' })
      filled = await fill(res, 2 ** 28)
      res.end()
    }, mode)
    const { request, response } = open(origin, '/v1/files/a')
    request.end()
    const res = await response
    expect(await until(() => filled)).toBeLessThan(2 ** 26)
    expect((await whole(res)).bytes.length).toBe(filled)
  })

  test('an upstream that does not read holds the upload back, and then gets every byte', async () => {
    let incoming
    const limits = { uploadSize: 2 ** 29 }
    const { origin } = await startGateway((req, res) => (incoming = { req, res }), { ...mode, early: true, limits })
    const { request, response } = open(origin, '/v1/files/a', { method: 'PUT' })
    const written = await fill(request, 2 ** 28)
    expect(written).toBeLessThan(2 ** 26)
    request.end()
    await until(() => incoming)
    expect(Buffer.concat(await incoming.req.toArray()).length).toBe(written)
    incoming.res.writeHead(204).end()
    expect((await response).statusCode).toBe(204)
  })

  test('an upload that the client breaks off never looks whole to the upstream', async () => {
    const { origin, seen } = await startGateway(undefined, mode)
    const { request } = open(origin, '/v1/files/a', { method: 'PUT' })
    request.write('half')
    await until(() => seen[0]?.chunks.length)
    request.destroy()
    await until(() => seen[0].isClosed)
    expect(seen[0].isWhole).toBe(false)
  })

  test('an upstream that refuses an upload early is heard', async () => {
    const { origin } = await startGateway((_, res) => sendJson(res, { full: true }, 507), { ...mode, early: true })
    const { request, response } = open(origin, '/v1/files/a', { method: 'PUT' })
    request.write(CHUNK)
    expect(await whole(await response)).toMatchObject({ status: 507, text: '{"full":true}' })
  })

  test('an upstream that dies within a body breaks the connection, or gives a 502 if nothing was sent', async () => {
    const { send, metrics } = await startGateway((req, res) => {
      res
        .writeHead(200, req.url.endsWith('short') ? { 'content-length': 10 } : {})
        .write('part', () => setTimeout(() => res.destroy(), 20))
    }, mode)
    await expect(send('/v1/files/long')).rejects.toThrow(/aborted|hang up/)
    expect((await send('/v1/files/short')).status).toBe(502)
    expect(await metrics()).toContain('gateway_upstream_failures_total{operation="getFile",status="502"} 2')
  })

  test('a dead upstream is a 502 that does not name it, and a slow one a 504', async () => {
    const { send, upstream, seen } = await startGateway(() => {}, { ...mode, timeout: 0.1 })
    expect((await send('/v1/things')).body).toMatchObject({
      status: 504,
      type: 'urn:specbound:problem:gateway-timeout',
    })
    expect(seen).toHaveLength(1)
    await upstream.stop()
    const { status, text } = await send('/v1/things')
    expect(status).toBe(502)
    expect(text).not.toContain(new URL(upstream.origin).host)
  })

  test('a dropped connection is tried once more for a read, and never for a write', async () => {
    let drops = 0
    const { send, seen } = await startGateway((_, res) => (drops-- > 0 ? res.destroy() : sendJson(res, [])), mode)
    const attempt = async (count, path, init) => {
      drops = count
      return [(await send(path, init)).status, seen.splice(0).length]
    }
    expect(await attempt(1, '/v1/things')).toEqual([200, 2])
    expect(await attempt(9, '/v1/things')).toEqual([502, 2])
    expect(await attempt(1, '/v1/things', { json: { name: 'a' } })).toEqual([502, 1])
    expect(await attempt(1, '/v1/things/1', { method: 'PUT', json: { name: 'a' } })).toEqual([502, 1])
    expect(await attempt(1, '/v1/things/1', { method: 'DELETE' })).toEqual([502, 1])
  })

  test('a shutdown ends event streams, and lets other requests finish', async () => {
    let waiting
    const { gateway, origin, send } = await startGateway((req, res) => {
      if (req.url.endsWith('events')) res.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n')
      else waiting = res
    }, mode)
    const { request, response } = open(origin, '/v1/events')
    request.end()
    const events = await response
    const slow = send('/v1/things')
    await until(() => waiting)
    const closed = gateway.close()
    expect((await whole(events)).text).toBe('data: 1\n\n')
    sendJson(waiting, [])
    expect((await slow).status).toBe(200)
    await closed
  })
})

test('a body that stalls is a 504, while an event stream may be silent', async () => {
  const { send } = await startGateway(
    (req, res) => {
      if (!req.url.endsWith('events')) return res.writeHead(200, { 'content-length': 10 }).write('part')
      res.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders()
      setTimeout(() => res.end('data: late\n\n'), 400)
    },
    { timeout: 0.2 },
  )
  const [file, events] = await Promise.all([send('/v1/files/a'), send('/v1/events')])
  expect([file.status, events.text]).toEqual([504, 'data: late\n\n'])
})

test('an upload above the limit is a 413, and never whole at the upstream', async () => {
  const { send, seen } = await startGateway(undefined, { limits: { uploadSize: 100_000 } })
  const body = Buffer.alloc(300_000)
  expect((await send('/v1/files/a', { method: 'PUT', body })).status).toBe(413)
  expect(seen).toEqual([])
  expect((await send('/v1/files/a', { method: 'PUT', body, headers: { 'transfer-encoding': 'chunked' } })).status).toBe(
    413,
  )
  expect(seen.filter(({ isWhole }) => isWhole)).toEqual([])
})

describe('a multipart upload', () => {
  const headers = { 'content-type': 'multipart/form-data; boundary=B' }
  const start = (size) => `--B\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n${'x'.repeat(size)}`
  const end = (width) => `\r\n--B\r\nContent-Disposition: form-data; name="width"\r\n\r\n${width}\r\n--B--\r\n`

  test.each([{}, { 'transfer-encoding': 'chunked' }])(
    'that is small is validated before any of it is sent (%j)',
    async (more) => {
      const { send, seen } = await startGateway()
      const post = (width) =>
        send('/v1/photos', { body: start(100_000) + end(width), headers: { ...headers, ...more } })
      expect((await post('wide')).body.errors).toMatchObject([{ pointer: '/width' }])
      await post(5)
      expect(seen.map(({ body }) => body.toString() === start(100_000) + end(5))).toEqual([true])
    },
  )

  test('that is large is streamed, and gets its end only if it is valid', async () => {
    const { origin, seen } = await startGateway()
    for (const [index, [width, status]] of [
      [5, 200],
      ['wide', 400],
    ].entries()) {
      const { request, response } = open(origin, '/v1/photos', { method: 'POST', headers })
      request.write(start(1_500_000))
      await until(() => seen[index]?.chunks.length)
      request.end(end(width) + ' '.repeat(200_000))
      expect((await response).statusCode).toBe(status)
    }
    expect(seen[0].body.toString() === start(1_500_000) + end(5) + ' '.repeat(200_000)).toBe(true)
    await until(() => seen[1].isClosed)
    expect([seen[1].isWhole, Buffer.concat(seen[1].chunks).includes('--B--')]).toEqual([false, false])
  })
})
