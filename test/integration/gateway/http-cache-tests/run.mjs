// Runs the public tests for a parent process: sends the port of their origin, takes a URL, and sends the results.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createRequire } from 'node:module'
import { getResults, runTests } from 'http-cache-tests/client/runner.mjs'
import handleConfig from 'http-cache-tests/server/handle-config.mjs'
import handleState from 'http-cache-tests/server/handle-state.mjs'
import handleTest from 'http-cache-tests/server/handle-test.mjs'
import suites from 'http-cache-tests/tests/index.mjs'

// The package's own server binds every interface and serves files, so only its handlers are used.
const handlers = { config: handleConfig, state: handleState, test: handleTest }
const origin = createServer((request, response) => {
  const [, kind, ...rest] = request.url.replace(/\?.*/, '').split('/')
  handlers[kind](rest, request, response)
})
await once(origin.listen(0, '127.0.0.1'), 'listening')
process.send(origin.address().port)
process.on('disconnect', () => process.exit())

const [gateway] = await once(process, 'message')
await runTests(suites, createRequire(import.meta.url)('node-fetch'), false, gateway, 40)
const tests = suites.flatMap((suite) => suite.tests).filter((test) => !test.browser_only)
const results = getResults()
process.send(
  tests.map(({ id, kind = 'required', depends_on = [] }) => ({ id, kind, needs: depends_on, result: results[id] })),
)
