import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { median, rotated, table, whole } from './figures.ts'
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
/** With rounds of 2 seconds, the suite then takes about 4 minutes. */
const MOST_ROUNDS = 5
/** In seconds, before each scenario. */
const WARM_UP = 2
/** V8 compiles on the proxy's own core, and a proxy is several times slower until it has served about this many. */
const FIRST_WARM_UP = { requests: 40_000, mostSeconds: 10 }

const posting = (price: number): Load => ({
  method: 'POST',
  path: '/items',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ name: 'Kettle', price, tags: ['kitchen', 'steel'] }),
})

const SCENARIOS: { title: string; load: Load; invalid: Load }[] = [
  { title: 'GET one item', load: { path: READY }, invalid: { path: '/items/0' } },
  { title: 'POST a small body', load: posting(2500), invalid: posting(-1) },
  {
    title: 'a page of 100 items, the same each time',
    load: { path: '/items?limit=100' },
    invalid: { path: '/items?limit=101' },
  },
  {
    title: 'a page of 100 items, different each time',
    load: { path: '/items?limit=100&offset=0' },
    invalid: { path: '/items?limit=101' },
  },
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
  for (const [, server] of proxies) {
    let served = 0
    for (let time = 0; time < FIRST_WARM_UP.mostSeconds && served < FIRST_WARM_UP.requests; time += WARM_UP)
      served += (await wrk(server.origin, { path: READY }, WARM_UP)).requests
    await server.settle()
  }
  for (const { title, load, invalid } of SCENARIOS) {
    const expected = await dataOf(origin, load)
    for (const [name, server] of proxies) {
      assert.deepEqual(await dataOf(server.origin, load), expected, name)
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

/** Without the counter that makes each page different. */
async function dataOf(origin: string, load: Load): Promise<unknown> {
  return JSON.parse((await (await request(origin, load)).text()).replace(/"\d{11}/, '"'))
}

function withRange(values: number[], format: (value: number) => string): string {
  return `${format(median(values))} (${format(Math.min(...values))} to ${format(Math.max(...values))})`
}

/**
 * Each ratio is taken within a round, so that a slow moment of the machine cancels out. A proxy whose core is not busy
 * has waited for wrk and the upstream, and its rate is then too low.
 */
async function compare(
  title: string,
  entries: Entry[],
  peers: string[],
  load: Load,
  rounds: number,
  seconds: number,
): Promise<void> {
  const samples = new Map(entries.map(([name]) => [name, [] as { rate: number; cpu: number }[]]))
  for (let round = -1; round < Math.min(rounds, MOST_ROUNDS); round++) {
    for (const [name, server] of rotated(entries, round + 1)) {
      const before = server.cpuTime()
      const { rate, requests } = await wrk(server.origin, load, round < 0 ? WARM_UP : seconds)
      if (round >= 0) samples.get(name)?.push({ rate, cpu: (server.cpuTime() - before) / requests })
      await server.settle()
    }
  }
  const rows = [...samples].map(([name, own]) => [
    name,
    withRange(
      own.map(({ rate }) => rate),
      whole,
    ),
    whole(median(own.map(({ cpu }) => cpu * 1e6))),
    `${whole(median(own.map(({ rate, cpu }) => 100 * rate * cpu)))}%`,
    ...peers.map((peer) => {
      const ratios = own.map(({ rate }, round) => rate / (samples.get(peer)?.[round]?.rate as number))
      return name === peer ? '1' : withRange(ratios, (ratio) => ratio.toFixed(2))
    }),
  ])
  const head = ['proxy', 'requests/s', 'CPU µs per request', 'core busy', ...peers.map((peer) => `times ${peer}`)]
  console.log(`\n### ${title}\n\n${table(head, rows)}`)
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
