import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { generateClient } from '../../../src/generate/client/client.ts'
import { generateTypes } from '../../../src/generate/handler-types.ts'
import { projectRoot } from '../../support/files.ts'
import { compileCases, SAME } from '../compiler.ts'

test('a call that ends in a 303 has the types of the GET that it leads to, and maxAge is a number', async () => {
  const contract = await loadContract(join(projectRoot, 'spec/flights.yaml'))
  const preamble = `import { createClient, type Search } from './client.ts'
import type { Replies } from './handlers.ts'
${SAME}
declare const body: Search
const found = await createClient({ baseUrl: '/' }).searchFlights({ body: body.query })`
  const cases = [
    ['data', 'if (found.ok) same<typeof found.data, Search>(true)'],
    ['link', `if (found.ok) await found.follow('search', { body: body.query })`],
    ['number', `export const reply: Replies['getSearch'] = { status: 200, body, maxAge: 5 }`],
    ['text', `export const reply: Replies['getSearch'] = { status: 200, body, maxAge: '5' }`],
    ['write', `export const reply: Replies['searchFlights'] = { status: 303, body, maxAge: 5 }`],
  ]
  const files = { 'client.ts': generateClient(contract), 'handlers.ts': generateTypes(contract) }
  expect(await compileCases(cases, preamble, files)).toMatchObject({
    data: '',
    link: '',
    number: '',
    text: expect.stringContaining("'string' is not assignable to type 'number'"),
    write: expect.stringContaining("'maxAge' does not exist"),
  })
})
