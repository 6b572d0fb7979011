import assert from 'node:assert/strict'
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { median, rotated, table, whole } from './figures.ts'
import { CORES, inProject, type ServerProcess, startServer } from './server-process.ts'
import type { Run } from './shop-prisma-alone.ts'
import { addCustomers, addProducts, answerTo, onPglite, onPostgres, SERVE, withShop } from './shop-setup.ts'
import { type Load, wrk } from './wrk.ts'

const PRODUCTS = 10_000
/** Enough that none reaches the rate limit. Each buys a product of their own. */
const BUYERS = 500
const CONNECTIONS = 16
const WARM_UP = 4
/** In milliseconds: for the requests that wrk left behind to end. */
const PAUSE = 150
const BASE = '/api/v1'
const PLACES = { PostgreSQL: onPostgres, PGlite: onPglite }

/** Runs a load for some seconds. */
type Contender = (seconds: number) => Promise<{ rate: number; p99?: number }>
type Samples = Awaited<ReturnType<Contender>>[]

/** The shop beside Prisma with no HTTP and Fastify with the same queries. */
export async function endToEnd(database: keyof typeof PLACES, rounds: number, seconds: number): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'specbound-bench-'))
  const [built, copy] = [join(scratch, 'built'), join(scratch, 'data')]
  const rows: string[][] = []
  await PLACES[database](async (env) => {
    const loads = await prepare(env, scratch)
    // An embedded database is for one process, so Prisma alone gets a copy.
    if (env.DATA_DIR) cpSync(env.DATA_DIR, copy, { recursive: true })
    // A build has no embedded database.
    const shop = await startServer(env.DATABASE_URL ? [buildShop(built)] : SERVE, '/readyz', env)
    let fastify: ServerProcess | undefined
    await withPrismaAlone({ ...env, DATA_DIR: copy }, async (alone) => {
      const peer = ['--import', 'tsx', inProject('scripts/bench/servers/fastify-shop.js')]
      if (env.DATABASE_URL) fastify = await startServer(peer, `${BASE}/products`, env)
      for (const [name, load] of loads) {
        const contenders: Contender[] = [
          (length) => wrk(shop.origin + BASE, load, length, CONNECTIONS),
          async (length) => ({ rate: await alone({ name, seconds: length, connections: CONNECTIONS }) }),
        ]
        if (fastify && name !== 'order') {
          const { origin } = fastify
          assert.deepEqual(await bodyOf(origin, load), await bodyOf(shop.origin, load))
          contenders.push((length) => wrk(origin + BASE, load, length, CONNECTIONS))
        }
        rows.push([name, ...figuresOf(await interleaved(contenders, rounds, seconds))])
      }
    }).finally(() => Promise.all([shop.stop(), fastify?.stop()]))
  }).finally(() => rmSync(scratch, { recursive: true }))
  const method = `requests a second; ${CONNECTIONS} clients, median and range of ${rounds} rounds of ${seconds} s`
  console.log(`\n### End to end on ${database} (${method})\n`)
  const head = ['load', 'the shop', 'p99', 'Prisma alone', 'shop / Prisma', 'Fastify', 'shop / Fastify']
  const width = rows[0]?.length ?? 0
  console.log(
    table(
      head.slice(0, width),
      rows.map((row) => Array.from({ length: width }, (_, at) => row[at] ?? '')),
    ),
  )
}

function buildShop(folder: string): string {
  const build = ['--import', 'tsx', 'src/cli/main.ts', 'build', '--out', folder]
  execFileSync(process.execPath, build, { cwd: inProject(''), stdio: ['ignore', 'ignore', 'inherit'] })
  return join(folder, 'server.js')
}

async function bodyOf(origin: string, { path }: Load): Promise<unknown> {
  return (await answerTo(origin + BASE + path)).json()
}

async function interleaved(contenders: Contender[], rounds: number, seconds: number): Promise<Samples[]> {
  const runs = contenders.map((run) => ({ run, samples: [] as Samples }))
  for (let round = 0; round <= rounds; round++) {
    for (const { run, samples } of rotated(runs, round)) {
      samples.push(await run(round === 0 ? WARM_UP : seconds))
      await setTimeout(PAUSE)
    }
  }
  return runs.map(({ samples }) => samples.slice(1))
}

/** A ratio is taken within each round, since the machine's speed drifts. */
function figuresOf([shop = [], ...others]: Samples[]): string[] {
  const ranged = (values: number[], write: (value: number) => string): string =>
    `${write(median(values))} (${write(Math.min(...values))} to ${write(Math.max(...values))})`
  const rate = (samples: Samples): string =>
    ranged(
      samples.map((sample) => sample.rate),
      whole,
    )
  const ratio = (other: Samples): string =>
    ranged(
      shop.map((sample, round) => sample.rate / Number(other[round]?.rate)),
      (value) => value.toFixed(2),
    )
  const p99 = `${whole(median(shop.map((sample) => Number(sample.p99))))} ms`
  return [rate(shop), p99, ...others.flatMap((other) => [rate(other), ratio(other)])]
}

async function prepare(env: NodeJS.ProcessEnv, folder: string): Promise<[Run['name'], Load][]> {
  const tokens = await withShop(env, async (shop) => {
    await addProducts(shop.prisma, PRODUCTS)
    return Promise.all((await addCustomers(shop.prisma, BUYERS)).map(shop.tokens.issue))
  })
  const script = join(folder, 'orders.lua')
  writeFileSync(
    script,
    `local tokens, at = { "${tokens.join('", "')}" }, 0
    function request()
      at = at % #tokens + 1
      local headers = { ["Authorization"] = "Bearer " .. tokens[at], ["Content-Type"] = "application/json" }
      return wrk.format("POST", nil, headers, '{"items":[{"productId":' .. at .. '}],"address":"Here"}')
    end`,
  )
  return [
    ['product page', { path: '/products' }],
    ['product', { path: '/products/1' }],
    ['order', { path: '/orders', script }],
  ]
}

/** In a process of its own, on the core that the server has. */
async function withPrismaAlone(
  env: NodeJS.ProcessEnv,
  work: (measure: (run: Run) => Promise<number>) => Promise<void>,
): Promise<void> {
  const command = [process.execPath, '--import', 'tsx', inProject('scripts/bench/shop-prisma-alone.ts')]
  const child = spawn('taskset', ['-c', CORES.server, ...command], {
    env: { ...process.env, ...env, NODE_ENV: 'production' },
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  })
  const exited = once(child, 'exit')
  const answer = async (): Promise<number> => {
    const failed = exited.then(() => Promise.reject(new Error('The process with Prisma alone has ended.')))
    return (await Promise.race([once(child, 'message'), failed]))[0]
  }
  try {
    await answer()
    await work((run) => {
      child.send(run)
      return answer()
    })
  } finally {
    child.kill()
    await exited
  }
}
