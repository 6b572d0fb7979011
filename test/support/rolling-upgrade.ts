import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, vi } from 'vitest'
import { call } from './api.ts'
import { startCli } from './cli.ts'
import { emptyPostgres, sql } from './database.ts'
import { imageBuilder } from './dockerfile.ts'
import { folderWith } from './files.ts'
import { loadBalancer } from './nginx.ts'

/** Takes a new project from `init` to its second release. Specbound's tarball is installed in `host`. */
export async function expectShipsAndUpgrades(host, { run, attempt }) {
  const project = join(folderWith(), 'notes')
  await run(`npx specbound init ${project}`, host)
  writeFileSync(join(project, '.env'), 'SECRET=of-the-developer\n')
  await run('npm install --package-lock-only --ignore-scripts', project)

  const buildImage = imageBuilder(run)
  const first = await buildImage(project)
  expect(readdirSync(first.stages.build.folder)).not.toContain('.env')
  expectSmallAndAlone(first)
  // The project's own install would be the same as the image's.
  symlinkSync(join(first.stages.build.folder, 'node_modules'), join(project, 'node_modules'))

  const DATABASE_URL = await emptyPostgres()
  const instances = await Promise.all([start(first, DATABASE_URL), start(first, DATABASE_URL)])
  const proxy = await loadBalancer(instances.map(({ origin }) => origin))
  const url = `${proxy.origin}/api`
  const oldest = (await call(`${url}/notes`, { json: { text: 'From the first release' } })).body

  const edit = (path, from, to) =>
    writeFileSync(join(project, path), readFileSync(join(project, path), 'utf8').replace(from, to))
  edit('prisma/schema.prisma', 'model Note {', '$&\n  stars Int @default(3)')
  edit('spec/openapi.yaml', /^( +)done: \{ type: boolean.*/m, '$&\n$1stars: { type: integer, minimum: 0, maximum: 5 }')
  expect((await attempt('npx specbound migrate --check', project)).code).toBe(1)
  await run('npx specbound migrate add_stars', project)
  const second = await buildImage(project)

  const load = startLoad(url)
  for (const [index, old] of instances.entries()) {
    await load.more()
    await proxy.routeTo(instances.filter((each) => each !== old).map(({ origin }) => origin))
    expect(await old.stop()).toBe(0)
    expect(healthOf(first, old.port)).toBe(1)
    instances[index] = await start(second, DATABASE_URL, old.port)
    await proxy.routeTo(instances.map(({ origin }) => origin))
  }
  await load.more()
  const { failures, stored } = await load.stop()

  expect(failures).toEqual([])
  for (const { origin } of instances) expect((await call(`${origin}/metrics`)).text).toContain('createNote')
  const rows = await sql(DATABASE_URL, 'SELECT id, text, stars FROM "Note"')
  const byId = (a, b) => a.id.localeCompare(b.id)
  expect(rows.sort(byId)).toEqual([oldest, ...stored].map(({ id, text }) => ({ id, text, stars: 3 })).sort(byId))
  expect(oldest).not.toHaveProperty('stars')
  expect((await call(`${url}/notes/${oldest.id}`)).body).toEqual({ ...oldest, stars: 3 })
  expect(healthOf(second, instances[0].port)).toBe(0)
}

function expectSmallAndAlone({ folder, user, env }) {
  expect([user, env.NODE_ENV]).toEqual(['node', 'production'])
  const files = readdirSync(folder, { recursive: true })
  expect(files.reduce((sum, file) => sum + statSync(join(folder, file)).size, 0)).toBeLessThan(40e6)
  const { sources } = JSON.parse(readFileSync(join(folder, 'bundle.js.map'), 'utf8'))
  expect(sources).toContain('src/handlers/notes.ts')
  expect(files.filter((file) => file.includes('node_modules'))).toEqual([])
  expect(sources.filter((file) => /stoplight|openapitools|pglite|\/tsx\//.test(file))).toEqual([])
}

/** Runs the image's command, but on loopback. */
async function start(image, DATABASE_URL, PORT = '0') {
  const program = image.CMD.map((word) => word.replace('0.0.0.0', '127.0.0.1'))
  const started = await startCli([], { cwd: image.folder, program, env: { ...image.env, DATABASE_URL, PORT } })
  return { ...started, port: new URL(started.origin).port }
}

function healthOf({ HEALTHCHECK: [command, ...args] }, PORT) {
  return spawnSync(command, args, { env: { ...process.env, PORT } }).status
}

/** Eight clients that each write a note and read it back, again and again. None of them retries. */
function startLoad(url) {
  const [failures, stored] = [[], []]
  let running = true
  async function client(name) {
    for (let count = 0; running && failures.length === 0; count++) {
      const created = await call(`${url}/notes`, { json: { text: `${name}-${count}` } })
      const read = created.status === 201 && (await call(`${url}/notes/${created.body.id}`))
      if (read?.status === 200) stored.push(read.body)
      else failures.push(read || created)
    }
  }
  const clients = Array.from({ length: 8 }, (_, name) => client(name).catch((error) => failures.push(error)))
  return {
    more() {
      const wanted = stored.length + 100
      return vi.waitUntil(() => stored.length >= wanted || failures.length > 0, 120_000)
    },
    async stop() {
      running = false
      await Promise.all(clients)
      return { failures, stored }
    },
  }
}
