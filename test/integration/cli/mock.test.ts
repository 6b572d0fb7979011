import { expect, test } from 'vitest'
import { call, ok } from '../../support/api.ts'
import { runCli, startCli } from '../../support/cli.ts'
import { contractFile, folderWith } from '../../support/files.ts'
import { object, query, resource, serial, text } from '../../support/mock.ts'

const notes = {
  paths: {
    ...resource('/notes/{id}', object({ id: serial, title: text }), { parameters: query({ title: text, lang: text }) }),
    '/motto': { get: { responses: ok(text) } },
  },
}

test('mock --seed answers with dynamic data, and stops cleanly', async () => {
  const { url, output, stop } = await startCli(['mock', contractFile(notes), '--seed', '7'])
  expect(output.stdout).toContain('Prism responds to every operation, with dynamic data.')
  const [first, second] = [await call(`${url}/motto`), await call(`${url}/motto`)]
  expect([first.headers['specbound-mock'], first.body]).toEqual(['dynamic', second.body])
  expect([await stop(), output.stderr]).toEqual([0, ''])
})

test('mock --data says which operations are stateful, and keeps their items through a kill', async () => {
  const start = [['mock', contractFile(notes), '--data', 'notes.json'], { cwd: folderWith() }]
  const first = await startCli(...start)
  expect(first.output.stdout).toContain(`Stateful, until POST /__mock/reset:
  list     GET    /notes  (ignores lang)
  create   POST   /notes
  read     GET    /notes/{id}
  replace  PUT    /notes/{id}
  patch    PATCH  /notes/{id}
  delete   DELETE /notes/{id}
From Prism, with static examples:
  GET    /motto
`)
  await call(`${first.url}/notes`, { json: { title: 'Milk' } })
  await first.stop('SIGKILL')
  expect((await call(`${(await startCli(...start)).url}/notes`)).body).toEqual([{ id: 1, title: 'Milk' }])
})

test('a contract that cannot be read ends mock with 2, its position and no stack', async () => {
  const file = contractFile({ paths: { '/a': { get: { responses: ok({ $ref: '#/components/schemas/None' }) } } } })
  const { code, stderr } = await runCli(['mock', file])
  expect([code, stderr]).toEqual([2, expect.stringMatching(/api\.yaml:\d+:\d+: error/)])
  expect(stderr).not.toMatch(/^\s+at /m)
})
