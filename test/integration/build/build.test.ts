import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { call } from '../../support/api.ts'
import { BUILT_SERVER, buildIn, startBuilt } from '../../support/build.ts'
import { runCli } from '../../support/cli.ts'
import { runCommand } from '../../support/command.ts'
import { folderWith, projectRoot } from '../../support/files.ts'

const SLOW = { timeout: 180_000 }
const ARGS = ['api.yaml', '--handlers', 'src/index.ts']

const API = `openapi: 3.1.0
info: { title: Facts, version: '1' }
paths:
  /facts:
    get:
      operationId: facts
      responses: { 200: { description: They., content: { application/json: { schema: {} } } } }
`

/** A project whose one operation answers with `facts`, an expression. */
const projectWith = (head, facts, files = {}) => ({
  'package.json': { type: 'module', version: '1.2.3' },
  'api.yaml': API,
  'src/index.ts': `${head}\nexport default { handlers: { facts: async () => ({ status: 200, body: ${facts} }) } }`,
  ...files,
})

const packageOf = (path, code, manifest = {}, files = {}) =>
  Object.fromEntries(
    Object.entries({
      'package.json': { name: path.split('/').at(-1), version: '1.0.0', ...manifest },
      'index.js': code,
      ...files,
    }).map(([name, content]) => [`node_modules/${path}/${name}`, content]),
  )

async function factsOf(dist) {
  const { url, stop } = await startBuilt(dist)
  const { status, body } = await call(`${url}/facts`)
  expect([status, await stop()]).toEqual([200, 0])
  return body
}

const BOOKS = {
  'package.json': {
    type: 'module',
    scripts: {
      start:
        'specbound serve "my spec/v1.yaml" v2.raml --handlers src --port $PORT --handlers=v2.cjs --mock-missing > log',
    },
  },
  'my spec/v1.yaml': `openapi: 3.1.0
info: { title: Books, version: '1' }
servers: [{ url: /v1 }]
x-formats: [hal, xml, csv, html]
paths:
  /books:
    get:
      operationId: list
      x-rate-limit: { limit: 100, window: 60 }
      responses:
        200: { description: All., content: { application/json: { schema: { type: array, items: { $ref: book.yaml } } } } }
    post:
      operationId: add
      requestBody:
        content:
          application/json: { schema: { $ref: book.yaml } }
          application/xml: { schema: { $ref: book.yaml } }
          multipart/form-data: { schema: { $ref: book.yaml } }
      responses: { 201: { description: It., content: { application/json: { schema: { $ref: book.yaml } } } } }
    delete: { operationId: burn, responses: { 204: { description: Gone. } } }
    put: { operationId: unwritten, responses: { 204: { description: Done. } } }
`,
  'my spec/book.yaml': '{ type: object, required: [title], properties: { title: { type: string } } }',
  'v2.raml': `#%RAML 1.0
title: Books
version: v2
baseUri: /v2
/count:
  get:
    displayName: count
    responses: { 200: { body: { application/json: integer } } }
`,
  'v2.cjs': 'exports.default = async () => ({ handlers: { count: () => ({ status: 200, body: 2 }) } })',
  'src/index.ts': `import { decodeText, Problem } from 'specbound'
enum Status { Created = 201 }
export default {
  handlers: {
    list: () => ({ status: 200, body: [{ title: decodeText(Uint8Array.of(0x80, 0x35)) }] }),
    add({ body }: { body: { title: string } }) {
      if (body.title === 'Taken') throw new Problem(409, 'It is there.')
      return { status: Status.Created, body }
    },
    burn() {
      throw new Error('No matches.')
    },
  },
}`,
}

test('a build serves what the start script serves, with the project gone', SLOW, async () => {
  const project = folderWith(BOOKS)
  const { dist, stderr } = await buildIn(project)
  expect(stderr).toContain('A build has no mock')
  rmSync(project, { recursive: true })
  const files = readdirSync(dist, { recursive: true })
  expect(files.filter((file) => file.includes('node_modules'))).toEqual([])

  const { origin, output, stop } = await startBuilt(dist, { LOG_LEVEL: 'info' })
  const books = (init) => call(`${origin}/v1/books`, init)
  const as = async (accept) => (await books({ headers: { accept } })).text
  expect(await as('application/json')).toBe('[{"title":"€5"}]')
  expect(await as('text/csv')).toMatch(/title\r\n€5/)
  expect(await as('application/xml')).toContain('<title>€5</title>')
  expect(await as('text/html')).toMatch(/<html.*€5/s)
  expect((await call(`${origin}/v2/count`)).body).toBe(2)

  const form = new FormData()
  form.set('title', 'Emma')
  const xml = { body: '<book><title>Emma</title></book>', headers: { 'content-type': 'application/xml' } }
  for (const sent of [xml, { body: form }])
    expect((await books({ method: 'POST', ...sent })).body).toEqual({ title: 'Emma' })
  const failures = [{ json: {} }, { json: { title: 'Taken' } }, { method: 'DELETE' }, { method: 'PUT' }]
  expect((await Promise.all(failures.map(books))).map(({ status }) => status)).toEqual([400, 409, 500, 501])
  await vi.waitFor(() =>
    expect(output.stdout, 'the log names the source').toMatch(/No matches.*?src.+?index\.ts:11:13/),
  )

  const assets = [...(await call(`${origin}/docs/`)).text.matchAll(/(?:src|href)="\.\/([^"]+)"/g)].map(
    ([, name]) => name,
  )
  expect(assets).toContain('swagger-ui-bundle.js')
  for (const path of [...assets.map((name) => `docs/${name}`), 'docs/oauth2-redirect.html', 'metrics', 'readyz']) {
    expect((await call(`${origin}/${path}`)).status, path).toBe(200)
  }
  expect(Object.keys((await call(`${origin}/openapi.json`)).body.paths)).toContain('/books')
  expect(await stop()).toBe(0)

  const refused = await runCli(['--port', 'x'], { cwd: dist, program: BUILT_SERVER })
  expect(refused).toMatchObject({ code: 2, stderr: 'The port is "x". It must be a number from 0 to 65535.\n' })
})

test('the files that code names are copied, from above the project too, and its secrets are not', SLOW, async () => {
  const head = `import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import common from './deep/common.cjs'
const load = createRequire(import.meta.url)
const { dirname } = import.meta
if (process.env.DEVELOPING) await import('specbound/mock')
const read = (path) => readFileSync(path, 'utf8')
export const settings = new URL('../.env', import.meta.url)`
  const facts = `[read(new URL('../views/a.txt', import.meta.url)), read(join(dirname, '../../shared/b.txt')),
    common, load('./d.json'), read(['ex', 'tra/e.txt'].join('').replace(/^/, 'api/'))]`
  const files = projectWith(head, facts, {
    'src/deep/common.cjs':
      "#!/usr/bin/env node\nmodule.exports = require('fs').readFileSync(__dirname + '/c.txt', 'utf8')",
    'src/deep/c.txt': 'c',
    'src/d.json': '"d"',
    'views/a.txt': 'a',
    'views/unread.txt': '',
    'extra/e.txt': 'e',
    'extra/.env.local': 'SECRET=1',
    '.env': 'SECRET=1',
  })
  const above = folderWith({ 'shared/b.txt': 'b' })
  cpSync(folderWith(files), join(above, 'api'), { recursive: true })
  const { dist, stderr } = await buildIn(join(above, 'api'), [...ARGS, '--include', 'extra'])
  rmSync(above, { recursive: true })

  expect(await factsOf(dist)).toEqual(['a', 'b', 'c', 'd', 'e'])
  expect(stderr).toContain('uses .env, which is not copied')
  expect(readdirSync(dist, { recursive: true }).filter((file) => /\.env|unread/.test(file))).toEqual([])
})

test('packages that cannot be bundled are copied whole, each with the versions that it needs', SLOW, async () => {
  const argon2 = createRequire(join(projectRoot, 'src/apis/'))
  argon2('@node-rs/argon2')
  const addon = Object.keys(argon2.cache).find((file) => /argon2.*\.node$/.test(file))
  const head = `${['plain', 'fonts', 'drivers', 'native', 'optional'].map((name) => `import ${name} from '${name}'`).join('\n')}
const plugin = await import(['plug', 'in'].join(''))`
  const project = folderWith(
    projectWith(head, '[plain, fonts, drivers, native, optional, plugin.default]', {
      ...packageOf('plain', "// Not __dirname.\nmodule.exports = 'plain ' + require('fonts')", {
        dependencies: { fonts: '2' },
      }),
      ...packageOf(
        'plain/node_modules/fonts',
        "module.exports = require('fs').readdirSync(__dirname + '/f')[0]",
        { version: '2.0.0' },
        { 'f/sans': '' },
      ),
      ...packageOf(
        'fonts',
        "module.exports = require('fs').readFileSync(__dirname + '/a.afm') + require('unit')",
        { dependencies: { unit: '1' } },
        { 'a.afm': 'serif 12' },
      ),
      ...packageOf('unit', "module.exports = 'pt'"),
      ...packageOf('drivers', "module.exports = require(['un', 'it'].join(''))", { dependencies: { unit: '2' } }),
      ...packageOf('drivers/node_modules/unit', "module.exports = 'px'", { version: '2.0.0' }),
      ...packageOf(
        'native',
        "module.exports = require('finder')(module).hashSync('x').slice(0, 9)",
        { dependencies: { finder: '1' } },
        { 'build/x.node': readFileSync(addon) },
      ),
      ...packageOf('finder', "module.exports = (from) => from.require('./build/x.node')"),
      ...packageOf('optional', "module.exports = process.env.NEVER ? require('not-installed') : 'without'"),
      ...packageOf('plugin', "export default 'plugged'", { type: 'module', exports: './index.js' }),
    }),
  )
  const { dist, stdout } = await buildIn(project, [...ARGS, '--external', 'plugin'])
  rmSync(project, { recursive: true })

  expect(await factsOf(dist)).toEqual(['plain sans', 'serif 12pt', 'px', '$argon2id', 'without', 'plugged'])
  expect(stdout).toContain('Copied the package native whole, since it has a native addon.')
  expect(existsSync(join(dist, 'node_modules/plain'))).toBe(false)
})

test("the project's own pino keeps its transports", SLOW, async () => {
  const head = `import { once } from 'node:events'
import pino from 'pino'
const transport = pino.transport({ target: 'pino/file', options: { destination: 'app.log' } })
await once(transport, 'ready')
pino(transport).info('Started')
transport.flushSync()`
  const project = folderWith(projectWith(head, '1'))
  symlinkSync(
    dirname(dirname(createRequire(import.meta.url).resolve('pino'))),
    join(project, 'node_modules'),
    'junction',
  )
  const { dist } = await buildIn(project, ARGS)
  await factsOf(dist)
  expect(readFileSync(join(dist, 'app.log'), 'utf8')).toContain('Started')
})

test('overlays are applied while building: those of the start script, and then those given', SLOW, async () => {
  const overlay = (update) => ({
    overlay: '1.0.0',
    info: { title: 'O', version: '1' },
    actions: [{ target: '$.info', update }],
  })
  const project = folderWith({
    ...projectWith('', '1'),
    'package.json': { scripts: { start: `specbound serve ${ARGS.join(' ')} --overlay a.json` } },
    'a.json': overlay({ title: 'First', version: '2' }),
    'b.json': overlay({ title: 'Second' }),
  })
  const { dist } = await buildIn(project, ['--overlay', 'b.json'])
  rmSync(project, { recursive: true })
  const { origin } = await startBuilt(dist)
  expect((await call(`${origin}/openapi.json`)).body.info).toMatchObject({ title: 'Second', version: '2' })
})

test('a new build replaces only the files of the last one, and a failed build replaces none', SLOW, async () => {
  const project = folderWith(projectWith('', "'first'", { 'old/a.txt': '' }))
  await buildIn(project, [...ARGS, '--include', 'old'])
  writeFileSync(join(project, 'dist/.env'), 'mine')
  const rewrite = (head) => writeFileSync(join(project, 'src/index.ts'), projectWith(head, "'second'")['src/index.ts'])

  rewrite("import './generated/missing.ts'")
  const failed = await runCommand(['build', ...ARGS], { cwd: project })
  expect(failed).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/index\.ts:1: Could not resolve.*npm run generate/s),
  })
  expect(await factsOf(join(project, 'dist'))).toBe('first')

  rewrite('')
  const { dist } = await buildIn(project, ARGS)
  expect([await factsOf(dist), existsSync(join(dist, 'old')), readFileSync(join(dist, '.env'), 'utf8')]).toEqual([
    'second',
    false,
    'mine',
  ])
})

test.each([
  [
    'a computed import',
    '\nawait import(process.env.PLUGIN)',
    ARGS,
    /index\.ts:2: A module with a computed name.*--external/s,
  ],
  ['a worker in TypeScript', "new Worker(new URL('./job.ts', import.meta.url))", ARGS, /cannot run TypeScript/],
  [
    'an output folder with other files',
    '',
    [...ARGS, '--out', 'src'],
    /src holds something that `specbound build` did not write/,
  ],
  ['no start script and no contract', '', [], /name what to build/],
  ['the mock', "import 'specbound/mock'", ARGS, /index\.ts:1: A build has no mock/],
  ['an unknown package', '', [...ARGS, '--external', 'nothing'], /"nothing" is not one/],
])('%s is refused', SLOW, async (_, head, args, message) => {
  const project = folderWith(projectWith(head, '1'))
  expect(await runCommand(['build', ...args], { cwd: project })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  })
  expect(readdirSync(project, { recursive: true })).toHaveLength(4)
})
