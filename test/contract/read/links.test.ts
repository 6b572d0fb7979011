import { expect, test } from 'vitest'
import { ok } from '../../support/api.ts'
import { load } from '../../support/contracts.ts'

test("a link's own server gets a warning, since it is not used", async () => {
  const links = { again: { operationId: 'get', server: { url: 'http://127.0.0.1:9' } } }
  const { warnings } = await load({ paths: { '/it': { get: { operationId: 'get', responses: ok({}, { links }) } } } })
  expect(warnings).toMatchObject([{ code: 'unsupported', message: expect.stringContaining('"server" of the link') }])
})
