import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { median, rotated, spread, table, whole } from './figures.ts'
import { CORES, type ServerProcess, SPECBOUND, startServer } from './server-process.ts'
import { ITEMS, inServers } from './stacks.ts'
import { type Load, wrk } from './wrk.ts'

const PRISM = inServers('node_modules/@stoplight/prism-cli/dist/index.js')
const [OURS, FASTIFY, PRISM_PROXY, NGINX] = [
  '`specbound gateway`',
  '@fastify/http-proxy',
  "Prism's proxy",
  'nginx, one worker',
]
const READY = '/items/42'
const CACHED = '/items/43'

const posting = (price: number): Load => ({
  method: 'POST',
  path: '/items',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ name: 'Kettle', price, tags: ['kitchen', 'steel'] }),
})

const SCENARIOS: { title: string; load: Load; invalid: Load }[] = [
  { title: 'GET one item', load: { path: READY }, invalid: { path: '/items/0' } },
  { title: 'POST a small body', load: posting(2500), invalid: posting(-1) },
  { title: 'A page of 100 items', load: { path: '/items?limit=100' }, invalid: { path: '/items?limit=101' } },
]

type Entry = [name: string, server: ServerProcess]

export async function gateway(rounds: number, seconds: number): Promise<void> {
  const upstream = await startServer([inServers('upstream.js')], READY, {}, { core: CORES.load })
  const { origin } = upstream
  const startGateway = (): Promise<ServerProcess> => {
    const overlay = inServers('download.overlay.yaml')
    return startServer(
      [SPECBOUND, 'gateway', ITEMS, '--overlay', overlay, '--upstream', origin, '--upstream-auth'],
      READY,
    )
  }
  const prismFlags = ['--errors', '--no-multiprocess', '-v', 'silent']
  const ours: Entry = [OURS, await startGateway()]
  const proxies: Entry[] = [
    [FASTIFY, await startServer([inServers('fastify-proxy.js'), origin], READY)],
    [
      PRISM_PROXY,
      await startServer((port) => [PRISM, 'proxy', ITEMS, origin, '--port', String(port), ...prismFlags], READY),
    ],
    ours,
  ]
  for (const { title, load, invalid } of SCENARIOS) {
    const expected = await (await request(origin, load)).json()
    for (const [name, server] of proxies) {
      assert.deepEqual(await (await request(server.origin, load)).json(), expected, name)
      assert.equal((await request(server.origin, invalid)).ok, name === FASTIFY, `${name} and an invalid request`)
    }
    await compare(`Passing through: ${title}`, proxies, [FASTIFY, PRISM_PROXY], load, rounds, seconds)
  }

  const folder = mkdtempSync(join(tmpdir(), 'specbound-bench-'))
  const caches: Entry[] = [[NGINX, await startNginx(folder, origin)], ours]
  for (const [, server] of caches) await (await fetch(server.origin + CACHED)).text()
  await compare('Cache hits', caches, [NGINX], { path: CACHED }, rounds, seconds)
  assert.equal(await (await fetch(`${origin}/misses`)).json(), caches.length, 'Each cache asks the upstream once.')
  await Promise.all([...new Set([...proxies, ...caches])].map(([, server]) => server.stop()))
  rmSync(folder, { recursive: true })

  const fresh = await startGateway()
  await download(fresh)
  await Promise.all([fresh.stop(), upstream.stop()])
}

function request(origin: string, { path, ...init }: Load): Promise<Response> {
  return fetch(origin + path, init)
}

/** Each ratio is the median of those within a round, so that a slow moment of the machine cancels out. */
async function compare(
  title: string,
  entries: Entry[],
  peers: string[],
  load: Load,
  rounds: number,
  seconds: number,
): Promise<void> {
  const rates = new Map(entries.map(([name]) => [name, [] as number[]]))
  for (let round = -1; round < rounds; round++) {
    for (const [name, server] of rotated(entries, round + 1)) {
      // The first round warms up.
      const { rate } = await wrk(server.origin, load, round < 0 ? 2 * seconds : seconds)
      if (round >= 0) rates.get(name)?.push(rate)
      await server.settle()
    }
  }
  const ratio = (own: number[], peer: string): string =>
    median(own.map((rate, round) => rate / (rates.get(peer)?.[round] as number))).toFixed(2)
  const rows = [...rates].map(([name, own]) => [
    name,
    `${whole(median(own))} ${spread(own)}`,
    ...peers.map((peer) => ratio(own, peer)),
  ])
  console.log(`\n### ${title}\n\n${table(['proxy', 'requests/s', ...peers.map((peer) => `times ${peer}`)], rows)}`)
}

function startNginx(folder: string, upstream: string): Promise<ServerProcess> {
  const args = (port: number): string[] => {
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`)
    const configuration = `
      daemon off; master_process off; pid nginx.pid; error_log stderr;
      events {}
      http {
        access_log off; keepalive_requests 100000000; ${temporary.join(' ')}
        proxy_cache_path cache keys_zone=items:1m;
        server { listen 127.0.0.1:${port}; location / { proxy_pass ${upstream}; proxy_cache items; } }
      }`
    writeFileSync(join(folder, 'nginx.conf'), configuration)
    return ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']
  }
  return startServer(args, READY, { PATH: `${process.env.PATH}:/usr/sbin` }, { program: 'nginx' })
}

async function download(server: ServerProcess): Promise<void> {
  const STEP = 2 ** 28
  const rows = [['0', whole(server.memory())]]
  let received = 0
  for await (const chunk of (await fetch(`${server.origin}/download`)).body as AsyncIterable<Uint8Array>) {
    received += chunk.length
    if (received >= rows.length * STEP) rows.push([whole(received / 2 ** 20), whole(server.memory())])
  }
  assert.equal(received, 2 ** 30)
  console.log(`\n### Memory over a 1 GB download\n\n${table(['MB received', 'resident MB'], rows)}`)
  console.log(`\nThe peak was ${whole(server.memory('peak'))} MB.`)
}
