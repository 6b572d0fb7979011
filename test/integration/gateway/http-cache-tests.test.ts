import { execFile, fork } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'
import { startCli } from '../../support/cli.ts'
import { contractFile, projectRoot } from '../../support/files.ts'

const folder = join(projectRoot, 'test/integration/gateway/http-cache-tests')

const FAILURES = [
  '304-etag-update-response-ETag',
  '304-etag-update-response-Set-Cookie',
  'age-parse-prefix',
  'headers-store-Set-Cookie',
  'stale-close-must-revalidate',
  'stale-close-no-cache',
  'stale-close-proxy-revalidate',
  'stale-close-s-maxage=2',
]

const content = { '*/*': {} }
const read = { responses: { default: { description: 'Anything', content } } }
const write = { ...read, requestBody: { content } }
const pathWith = (...names) => ({
  parameters: names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } })),
  get: read,
  put: write,
  post: write,
  delete: write,
  additionalOperations: { 'M-SEARCH': write },
})
const contract = {
  openapi: '3.2.0',
  paths: {
    '/config/{id}': pathWith('id'),
    '/state/{id}': pathWith('id'),
    '/test/{id}': pathWith('id'),
    '/test/{id}/{file}': pathWith('id', 'file'),
  },
}

test('the gateway passes the public HTTP cache tests, except for the failures that the docs explain', async () => {
  if (!existsSync(join(folder, 'node_modules/http-cache-tests'))) {
    await promisify(execFile)('npm', ['ci', '--prefix', folder, '--ignore-scripts', '--no-bin-links', '--no-audit'], {
      cwd: folder,
    })
  }
  const suite = fork(join(folder, 'run.mjs'), { execArgv: [], stdio: ['ignore', 'ignore', 'inherit', 'ipc'] })
  onTestFinished(() => void suite.kill())
  const [port] = await once(suite, 'message')
  const gateway = await startCli(['gateway', contractFile(contract), '--upstream', `http://127.0.0.1:${port}`])
  suite.send(gateway.url)
  const [tests] = await once(suite, 'message')

  // As in the suite's own report, a test passes only if those that it depends on pass too.
  const byId = new Map(tests.map((each) => [each.id, each]))
  const passes = ({ result, needs }) => result === true && needs.every((id) => passes(byId.get(id)))
  const [required, optimal] = ['required', 'optimal'].map((kind) => tests.filter((each) => each.kind === kind))
  const failed = required.filter((each) => !passes(each))
  expect(failed.map(({ id }) => id).sort(), JSON.stringify(failed, null, 1)).toEqual(FAILURES)
  expect(required).toHaveLength(157)
  expect(required.length - failed.length).toBeGreaterThan(125)

  const docs = readFileSync(join(projectRoot, 'docs/gateway-cache.md'), 'utf8')
  expect(docs).toContain(`| Specbound | ${required.length - failed.length} | ${optimal.filter(passes).length} |`)
  expect(FAILURES.filter((id) => !docs.includes(`\`${id}\``))).toEqual([])
})
