import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { generateTypes } from '../../../src/generate/handler-types.ts'
import { call, ok } from '../../support/api.ts'
import { startCli } from '../../support/cli.ts'
import { folderWith } from '../../support/files.ts'
import { object, resource, serial, text } from '../../support/mock.ts'

const api = (paths) => JSON.stringify({ openapi: '3.1.0', info: { title: 'Test', version: '1' }, paths })
const hello = { '/hello': { get: { operationId: 'hello', responses: ok(text) } } }
const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 25 })

/** `save` writes a file as editors do, by renaming, and waits until the command has printed something about it. */
async function watching(cwd, args) {
  const started = await startCli([...args, '--watch'], { cwd })
  const save = async (name, content, expected = 'Reloaded.') => {
    const count = () => (started.output.stdout + started.output.stderr).split(expected).length
    const before = count()
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    writeFileSync(join(cwd, `${name}~`), content)
    renameSync(join(cwd, `${name}~`), join(cwd, name))
    await eventually(() => expect(count(), started.output.stderr).toBeGreaterThan(before))
  }
  return { ...started, save, get: (path) => call(started.url + path) }
}

test('serve --watch follows the handlers and the contract, and outlives broken edits of both', async () => {
  const cwd = folderWith({
    'package.json': { type: 'module' },
    'spec/api.json': api(hello),
    'src/words/greeting.ts': "export const greeting: string = 'one'",
    'src/index.ts': `import type { Handlers } from '../types/index.js'
      import { greeting } from './words/greeting.ts'
      const handlers: Partial<Handlers> = { hello: () => ({ status: 200, body: greeting }) }
      export default { handlers, close: () => console.log('closed', greeting) }`,
    'types/index.ts': '',
  })
  const types = join(cwd, 'types/index.ts')
  writeFileSync(types, generateTypes(await loadContract(join(cwd, 'spec/api.json'))))
  const { get, save, output, stop } = await watching(cwd, ['serve', 'spec/api.json', '--handlers', 'src/index.ts'])

  await save('src/words/greeting.ts', "export const greeting = 'two'")
  expect((await get('/hello')).body).toBe('two')
  await save('src/words/greeting.ts', 'export const greeting = ', 'The last good version is still running.')
  expect(output.stderr).toContain('greeting.ts:1')
  await save('src/words/greeting.ts', "export { greeting } from './new/other.ts'", 'other.ts')
  expect((await get('/hello')).body).toBe('two')
  await save('src/words/new/other.ts', "export const greeting = 'three'")
  expect((await get('/hello')).body).toBe('three')

  await save('spec/api.json', api({ ...hello, '/bye': { $ref: 'bye.json' } }), 'bye.json')
  expect([(await get('/hello')).status, (await get('/bye')).status]).toEqual([200, 404])
  await save('spec/bye.json', JSON.stringify({ get: { operationId: 'sayGoodbye', responses: ok(text) } }))
  expect((await get('/bye')).status).toBe(501)
  expect(readFileSync(types, 'utf8')).toContain('sayGoodbye')

  expect(await stop()).toBe(0)
  expect(output.stdout.match(/closed \w+/g).slice(0, 4)).toEqual(
    ['one', 'two', 'three', 'three'].map((word) => `closed ${word}`),
  )
}, 180_000)

test.for([
  ['CommonJS', 'cjs', "const word = require('./word.cjs')\nmodule.exports =", 'module.exports ='],
  ['TypeScript that runs as CommonJS', 'ts', "import word from './word'\nexport default", 'export default'],
])('it reloads what %s imports', async ([, extension, head, exporting]) => {
  const cwd = folderWith({
    'api.json': api(hello),
    [`h.${extension}`]: `${head} { handlers: { hello: () => ({ status: 200, body: word }) } }`,
    [`word.${extension}`]: `${exporting} 'one'`,
  })
  const { get, save } = await watching(cwd, ['serve', 'api.json', '--handlers', `h.${extension}`])
  await save(`word.${extension}`, `${exporting} 'two'`)
  expect((await get('/hello')).body).toBe('two')
})

test('mock --watch keeps its items when the contract changes, and writes the types to --out', async () => {
  const notes = (more) => api(resource('/notes/{id}', object({ id: serial, title: text, ...more })))
  const cwd = folderWith({ 'api.json': notes() })
  const { url, get, save } = await watching(cwd, ['mock', 'api.json', '--stateful', '--out', 'types'])
  await call(`${url}/notes`, { json: { title: 'Milk' } })
  await save('api.json', notes({ pinned: { type: 'boolean', default: false } }))
  expect((await get('/notes')).body).toEqual([{ id: 1, title: 'Milk', pinned: false }])
  expect(readFileSync(join(cwd, 'types/index.ts'), 'utf8')).toContain('pinned')
})
