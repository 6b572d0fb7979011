import { execFileSync } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { median, rotated, spread, table, whole } from './figures.ts'
import { inProject, SPECBOUND, startServer } from './server-process.ts'

const SHOP = [inProject('spec/shop/openapi.yaml'), '--handlers', inProject('src/apis/shop/index.ts')]
const SERVER_URL = process.env.TEST_DATABASE_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres'

/** The shop on PostgreSQL, under `serve` and built: the time to a first response that reads the database. */
export async function built(rounds: number): Promise<void> {
  const out = mkdtempSync(join(tmpdir(), 'specbound-bench-'))
  const name = `specbound_bench_${randomUUID().replaceAll('-', '')}`
  const admin = new pg.Client(SERVER_URL)
  await admin.connect()
  await admin.query(`CREATE DATABASE ${name}`)
  try {
    execFileSync(process.execPath, [SPECBOUND, 'build', ...SHOP, '--out', out], { cwd: inProject('') })
    const env = {
      DATABASE_URL: Object.assign(new URL(SERVER_URL), { pathname: `/${name}` }).href,
      JWT_SECRET: randomUUID(),
      ADMIN_PASSWORD: randomUUID(),
    }
    const ways = [
      { name: '`specbound serve`', args: [SPECBOUND, 'serve', ...SHOP] },
      { name: '`node server.js`', args: [join(out, 'server.js')] },
    ].map((way) => ({ ...way, times: [] as number[], memory: [] as number[] }))
    // The first round applies the migrations and fills tsx's cache, and is not counted.
    for (let round = 0; round <= rounds; round++) {
      for (const way of rotated(ways, round)) {
        const server = await startServer(way.args, '/api/v1/products', env)
        if (round > 0) way.times.push(server.firstAnswer)
        if (round > 0) way.memory.push(server.memory())
        await server.stop()
      }
    }
    const rows = ways.map(({ name, times, memory }) => [
      name,
      `${whole(median(times))} ${spread(times)}`,
      whole(median(memory)),
    ])
    const files = readdirSync(out, { recursive: true }).map((file) => statSync(join(out, String(file))))
    const size = files.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0)
    console.log(`\n### The built shop\n\n${table(['run with', 'first response, ms', 'memory then, MB'], rows)}`)
    console.log(`\nThe build takes ${(size / 1e6).toFixed(1)} MB.`)
  } finally {
    rmSync(out, { recursive: true, force: true })
    await admin.query(`DROP DATABASE ${name} WITH (FORCE)`).finally(() => admin.end())
  }
}
