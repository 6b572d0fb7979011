import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { call, ok, startApi } from '../support/api.ts'
import { startCli } from '../support/cli.ts'
import { runCommand } from '../support/command.ts'
import { folderWith } from '../support/files.ts'

const contract = (version) => ({
  openapi: '3.1.0',
  info: { title: 'Theirs', version },
  servers: [{ url: `/v${version}` }],
  paths: {
    '/hello': { get: { parameters: [{ name: 'n', in: 'query', schema: { type: 'integer' } }], responses: ok() } },
  },
})
const overlay = (target, update) => ({
  overlay: '1.0.0',
  info: { title: 'Ours', version: '1' },
  actions: [{ target, update }],
})
const maximum = (most) => overlay('$..parameters[0].schema', { maximum: most })
const project = () =>
  folderWith({
    'theirs/v1.json': contract('1'),
    'theirs/v2.json': contract('2'),
    'ours/names.json': overlay('$.paths.*.get', { operationId: 'greet' }),
    'ours/limit.json': maximum(5),
    'ours/stale.json': overlay('$.paths.gone', {}),
    'handlers.mjs': 'export default { handlers: { greet: () => ({ status: 200, body: {} }) } }',
  })
const BOTH = ['--overlay', 'ours/names.json', '--overlay', 'ours/limit.json']

test('convert prints the contract with every overlay, and warns on standard error', async () => {
  const args = ['convert', 'theirs/v1.json', '--json', ...BOTH, '--overlay', 'ours/stale.json']
  const { code, stdout, stderr } = await runCommand(args, { cwd: project() })
  expect(JSON.parse(stdout).paths['/hello'].get).toMatchObject({
    operationId: 'greet',
    parameters: [{ schema: { maximum: 5 } }],
  })
  expect([code, stderr]).toEqual([0, expect.stringMatching(/^ours\/stale.json:9:\d+: warning: .*matches nothing/)])
})

test('lint can fail on an action that matches nothing', async () => {
  const args = ['lint', 'theirs/v1.json', '--overlay', 'ours/stale.json', '--fail-on', 'warning']
  expect(await runCommand(args, { cwd: project() })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('[overlay-no-match]'),
  })
})

test('serve --watch follows an overlay, and outlives a broken edit of it', async () => {
  const cwd = project()
  const args = ['serve', 'theirs/v1.json', ...BOTH, '--handlers', 'handlers.mjs', '--watch']
  const { url, output } = await startCli(args, { cwd })
  const status = async () => (await call(`${url}/hello?n=7`)).status
  const eventually = (check) => vi.waitFor(check, { timeout: 40_000 })
  expect(await status()).toBe(400)
  writeFileSync(join(cwd, 'ours/limit.json'), JSON.stringify(overlay('$[', {})))
  await eventually(() => expect(output.stderr).toMatch(/ours\/limit.json:1:\d+: error/))
  expect(await status()).toBe(400)
  writeFileSync(join(cwd, 'ours/limit.json'), JSON.stringify(maximum(10)))
  await eventually(async () => expect(await status()).toBe(200))
})

test('init --from copies the overlays, and its scripts apply them', async () => {
  const cwd = project()
  expect((await runCommand(['init', 'api', '--from', 'theirs/v1.json', ...BOTH], { cwd })).code).toBe(0)
  const { scripts } = JSON.parse(readFileSync(join(cwd, 'api/package.json'), 'utf8'))
  expect(scripts.start).toContain('spec/theirs/v1.json --overlay spec/ours/names.json --overlay spec/ours/limit.json')
  expect(readFileSync(join(cwd, 'api/test/api.ts'), 'utf8')).toContain(
    "overlays: ['spec/ours/names.json', 'spec/ours/limit.json']",
  )
  const generate = scripts.generate.split(' && ')[0].split(' ').slice(1)
  expect(await runCommand([...generate, '--check'], { cwd: join(cwd, 'api') })).toMatchObject({ code: 0 })
})

test("createApi applies the shared overlays to every version, and then each version's own", async () => {
  const folder = project()
  const handlers = { greet: () => ({ status: 200, body: {} }) }
  const { request } = await startApi({
    overlays: [join(folder, 'ours/names.json')],
    versions: [
      { contract: join(folder, 'theirs/v1.json'), handlers },
      { contract: join(folder, 'theirs/v2.json'), handlers, overlays: [new URL(`file://${folder}/ours/limit.json`)] },
    ],
  })
  expect([(await request('/v1/hello?n=7')).status, (await request('/v2/hello?n=7')).status]).toEqual([200, 400])
})
