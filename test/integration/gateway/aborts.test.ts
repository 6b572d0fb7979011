import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { expect, onTestFinished, test, vi } from 'vitest'
import { contract, startGateway } from '../../gateway/setup.ts'
import { raw, requestHead } from '../../support/raw-http.ts'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

/** It never finishes a response. */
function stall({ url }, res) {
  const type = url.includes('events') ? 'text/event-stream' : 'application/json'
  if (url.includes('started')) res.writeHead(200, { 'content-type': type }).write('[')
}

const FORWARDED = [
  ...['things', 'things/1', 'report', 'events'].flatMap((path) =>
    ['', '?started'].map((query) => requestHead(`GET /v1/${path}${query}`)),
  ),
  `${requestHead('PUT /v1/files/a', 'Content-Length: 1000')}part`,
]
const HELD_BACK = [
  requestHead('GET /v1/things'),
  `${requestHead('POST /v1/things', 'Content-Type: application/json', 'Content-Length: 99')}{`,
  `${requestHead('POST /v1/things', 'Content-Type: application/json', 'Content-Encoding: gzip', 'Content-Length: 99')}x`,
]

test.each([{ cacheSize: 0 }, { reportOnly: true }])(
  'clients that leave halfway leave no call or request behind (%j)',
  async (options) => {
    const { origin, seen } = await startGateway(stall, { document: contract(), early: true, ...options })
    const requests = []
    const watch = ({ request }) => request.url.startsWith('/v1') && requests.push(new WeakRef(request))
    subscribe('http.server.request.start', watch)
    onTestFinished(() => void unsubscribe('http.server.request.start', watch))

    const all = [...FORWARDED, ...HELD_BACK]
    const clients = await Promise.all(all.map((text) => raw(origin, text)))
    const patience = { timeout: 10_000 }
    await vi.waitUntil(() => requests.length === all.length && seen.length > FORWARDED.length, patience)
    for (const { socket } of clients) socket.resetAndDestroy()

    await vi.waitFor(() => expect(seen.filter(({ isClosed }) => !isClosed)).toEqual([]), patience)
    await vi.waitFor(
      () => {
        collectGarbage()
        expect(requests.flatMap((each) => each.deref()?.url ?? [])).toEqual([])
      },
      { ...patience, interval: 200 },
    )
  },
)
