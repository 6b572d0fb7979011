import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { generateClient } from '../../../src/generate/client/client.ts'
import { compile, compileCases, modelOf, SAME } from '../compiler.ts'

const PREAMBLE = `import { type Book, createClient, unwrap } from './client.ts'
${SAME}
const api = createClient({ baseUrl: '/', auth: { token: async () => 't', login: { username: 'a', password: 'b' } } })
const book = await api.getBook({ params: { id: 1 } })`

const ACCEPTED = [
  ['ok tells data from a problem', 'if (book.ok) same<typeof book.data, Book>(true); else book.problem.title.trim()'],
  ['unwrap gives the data', 'const data = unwrap(book); same<typeof data, Book>(true)'],
  ['a date is a string', `same<Book['published'], string | undefined>(true)`],
  ['an operation with nothing required takes no argument', 'await api.listBooks()'],
  [
    'the status tells the members of a problem; defaults and the idempotency key may be left out',
    `const made = await api.createBook({ body: { title: 'a', pin: '1' } })
    if (made.status === 409) same<typeof made.problem.holder, number | undefined>(true)`,
  ],
  ['items are typed', 'for await (const item of api.listBooks.items()) same<typeof item, Book>(true)'],
  ['pages are typed', 'for await (const { data } of api.listBooks.pages()) same<typeof data.items, Book[]>(true)'],
  [
    'a link needs only what it does not supply',
    `if (book.ok) { const edited = await book.follow('edit', { body: { price: null } }); if (edited.ok) same<typeof edited.status, 204>(true) }`,
  ],
  ['a write may name the read that it builds on', 'if (book.ok) api.deleteBook({ params: { id: 1 }, ifMatch: book })'],
  ['a file goes up', 'await api.putCover({ params: { id: 1 }, body: { file: new Blob([]) } })'],
  [
    'a file comes down',
    'const file = unwrap(await api.getCover({ params: { id: 1 } })); same<typeof file, Blob>(true)',
  ],
  ['another media type', `const file = unwrap(await api.listBooks.as('text/csv')); same<typeof file, Blob>(true)`],
  ['events are typed', 'for await (const { data } of unwrap(await api.watch())) same<typeof data, Book>(true)'],
  ["the platform's fetch can be injected", `createClient({ baseUrl: '/', fetch })`],
]

const REFUSED = [
  ['data before ok is known', 'book.data.title', /possibly 'undefined'/],
  ['a missing path parameter', 'api.getBook()', /Expected 1 arguments/],
  ['a parameter of the wrong type', `api.getBook({ params: { id: '1' } })`, /'string' is not assignable/],
  ['an unknown query parameter', 'api.listBooks({ query: { limt: 1 } })', /'limt' does not exist/],
  ['sending a readOnly member', `api.createBook({ body: { id: 1, title: 'a', pin: '1' } })`, /'id' does not exist/],
  ['reading a writeOnly member', 'unwrap(book).pin', /'pin' does not exist/],
  ['an unknown link', `if (book.ok) book.follow('burn', { body: {} })`, /"burn"/],
  ["a link without its target's body", `if (book.ok) book.follow('edit')`, /Expected 2 arguments/],
  ['paging what is no list', 'api.getBook.items()', /'items' does not exist/],
  ['an unknown scheme', `createClient({ baseUrl: '/', auth: { tokn: 't' } })`, /'tokn' does not exist/],
]

const source = generateClient(await loadContract(fileURLToPath(new URL('../fixtures/library.yaml', import.meta.url))))
const errors = await compileCases([...ACCEPTED, ...REFUSED], PREAMBLE, { 'client.ts': source })

test("the client compiles with Node's types alone", () => expect(errors['client.ts']).toBe(''))

test.each([
  ['the strictest settings', { noUnusedLocals: true, noUnusedParameters: true, declaration: true }],
  ['no strictness', { strict: false, exactOptionalPropertyTypes: false, noUncheckedIndexedAccess: false }],
])("the client compiles with a browser's types alone and %s", async (_, options) => {
  const browser = { target: 'es2020', lib: ['es2020', 'dom'], types: [], ...options }
  expect(await compile({ 'client.ts': source }, browser)).toEqual({ 'client.ts': '' })
})

test('a client with no links and no lists has no unused names', async () => {
  const contract = await modelOf(`{ openapi: 3.1.0, info: { title: A, version: '1' }, paths: {} }`)
  expect(await compile({ 'client.ts': generateClient(contract) }, { noUnusedLocals: true })).toEqual({
    'client.ts': '',
  })
})

test.each(ACCEPTED)('it compiles: %s', (sentence) => expect(errors[sentence]).toBe(''))

test.each(REFUSED)('it is a compile error: %s', (sentence, _, reason) => expect(errors[sentence]).toMatch(reason))
