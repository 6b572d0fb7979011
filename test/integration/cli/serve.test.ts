import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test, vi } from 'vitest'
import { call, ok } from '../../support/api.ts'
import { runCli, startCli } from '../../support/cli.ts'
import { folderWith } from '../../support/files.ts'

const operation = (operationId) => ({ get: { operationId, responses: ok({ type: 'string' }) } })
const contract = {
  openapi: '3.1.0',
  info: { title: 'Greetings', version: '2.1' },
  servers: [{ url: '/api' }],
  paths: { '/hello': operation('hello'), '/bye': operation('bye') },
}
const HANDLERS = "{ handlers: { hello: () => ({ status: 200, body: 'Hello' }) } }"

const project = (files) => ({ cwd: folderWith({ 'api.json': contract, ...files }) })
const serving = (module, ...flags) => ['serve', 'api.json', '--handlers', module, ...flags]

test('serve says where the API is and what has no handler', async () => {
  const { url, origin, output } = await startCli(serving('h.mjs'), project({ 'h.mjs': `export default ${HANDLERS}` }))
  expect(output.stdout.split('\n')).toEqual([
    'Greetings 2.1',
    `  API       ${origin}/api`,
    `  Docs      ${origin}/docs/`,
    `  Contract  ${origin}/openapi.json`,
    'No handler yet, so they return 501: bye',
    '',
  ])
  expect(origin).toContain('//127.0.0.1:')
  expect([(await call(`${url}/hello`)).body, (await call(`${url}/bye`)).status]).toEqual(['Hello', 501])
})

test.for([
  ['CommonJS', 'h.cjs', { 'h.cjs': `module.exports = ${HANDLERS}` }],
  [
    'TypeScript in a project that is not of modules',
    'h.ts',
    { 'h.ts': `const all: object = ${HANDLERS}\nexport default all` },
  ],
  [
    'a TypeScript function in a folder',
    'src',
    { 'package.json': { type: 'module' }, 'src/index.ts': `export default async (): Promise<object> => (${HANDLERS})` },
  ],
])('the handlers may be %s', async ([, module, files]) => {
  const { url } = await startCli(serving(module), project(files))
  expect((await call(`${url}/hello`)).body).toBe('Hello')
})

test('SIGTERM lets a request finish, then closes the module and exits with 0', async () => {
  const handlers = `import { once } from 'node:events'
    export default {
      handlers: { async hello() { console.log('began'); await once(process, 'SIGTERM'); return { status: 200, body: 'Late' } } },
      close: () => console.log('closed'),
    }`
  const { url, output, stop } = await startCli(serving('h.mjs'), project({ 'h.mjs': handlers }))
  const answer = call(`${url}/hello`)
  await vi.waitFor(() => expect(output.stdout).toContain('began'), 30_000)
  expect([await stop('SIGTERM'), (await answer).body]).toEqual([0, 'Late'])
  expect(output.stdout).toMatch(/began\nclosed\n$/)
})

test('--mock-missing answers what has no handler, and marks it', async () => {
  const { url, output } = await startCli(
    serving('h.mjs', '--mock-missing'),
    project({ 'h.mjs': `export default ${HANDLERS}` }),
  )
  expect(output.stdout).toContain('No handler yet, so the mock responds: bye\n')
  expect((await call(`${url}/hello`)).headers).not.toHaveProperty('specbound-mock')
  expect(await call(`${url}/bye`)).toMatchObject({ status: 200, headers: { 'specbound-mock': 'static' } })
})

test.for([
  ['no --handlers', ['serve', 'api.json'], '', 'Give --handlers <module>.'],
  ['a module that is not there', serving('none.mjs'), '', 'There is no handler module at'],
  ['a module with no handlers', serving('h.mjs'), 'export default {}', 'must have a default export with `handlers`'],
  ['a module that throws', serving('h.mjs'), "throw new Error('No database')", /No database\n +at .*h\.mjs:1:7\)?\n$/],
  ['a misspelt handler', serving('h.mjs'), 'export default { handlers: { helo() {} } }', 'Did you mean "hello"?'],
  [
    '--mock-missing where the module sets production',
    serving('h.mjs', '--mock-missing'),
    `process.env.NODE_ENV = 'production'\nexport default ${HANDLERS}`,
    '--mock-missing is refused',
  ],
])('serve exits with 2 for %s', async ([, args, module, message]) => {
  const { code, stdout, stderr } = await runCli(args, project({ 'h.mjs': module }))
  expect(stderr).toMatch(message)
  expect([code, stdout]).toEqual([2, ''])
})

test('--mock-missing is refused in production, before any handler is loaded', async () => {
  const options = { ...project({ 'h.mjs': "console.log('loaded')" }), env: { NODE_ENV: 'production' } }
  expect(await runCli(serving('h.mjs', '--mock-missing'), options)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('--mock-missing is refused when NODE_ENV is production'),
  })
})

test('a port that is taken is named, and the module is closed', async () => {
  const taken = createServer().listen(0, '127.0.0.1')
  onTestFinished(() => taken.close())
  await once(taken, 'listening')
  const files = { 'h.mjs': "export default { handlers: {}, close: () => console.log('closed') }" }
  expect(await runCli(serving('h.mjs', '--port', String(taken.address().port)), project(files))).toEqual({
    code: 2,
    stdout: 'closed\n',
    stderr: expect.stringContaining('another program is using that port'),
  })
})
