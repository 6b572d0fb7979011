import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { generateTypes } from '../../src/generate/handler-types.ts'
import { compileCases, SAME } from './compiler.ts'

const PREAMBLE = `import { type DecimalLike, download } from 'specbound'
import type { Book, Handlers, Requests, Security } from './api.ts'
${SAME}
type User = { id: string; role: string }
declare const decimal: DecimalLike
declare const book: Book
declare const others: Omit<Handlers, 'getBook'>
declare const books: AsyncIterable<Book>`

const handler = (id, code) => `const handler: Handlers<User>['${id}'] = ${code}`
const reply = (id, code) => handler(id, `async () => (${code})`)

const ACCEPTED = [
  ['a full set of handlers', 'const all: Handlers = { ...others, getBook: () => ({ status: 404 }) }'],
  [
    'one file of handlers, with branches',
    `const some: Pick<Handlers<User>, 'getBook'> = {
      async getBook({ params }) {
        if (params.id > 1) return { status: 404 }
        return { status: 200, body: book, headers: { etag: 7, 'last-modified': new Date() } }
      },
    }`,
  ],
  [
    'a row with a Date, a Decimal, a bigint and a writeOnly member',
    reply('getBook', `{ status: 200, body: { ...book, id: 1n, price: decimal, published: new Date(), pin: '1' } }`),
  ],
  ['a null column for an optional member', reply('getBook', '{ status: 200, body: { ...book, price: null } }')],
  ['a failure without its declared body', reply('createBook', '{ status: 409 }')],
  ['a 201 whose Location the server supplies', reply('createBook', '{ status: 201, body: book }')],
  ['any status of a range', reply('patchBook', '{ status: 422 }')],
  ['any failure under default', reply('deleteBook', '{ status: 503 }')],
  ['bytes', reply('getCover', '{ status: 200, body: new Uint8Array() }')],
  ['a download', reply('getCover', `{ status: 200, body: download(new Blob([]), { name: 'a.png' }) }`)],
  ['rows as a stream', reply('exportBooks', '{ status: 200, body: books }')],
  ['rows as a download', reply('exportBooks', '{ status: 200, body: download(books) }')],
  ['events', reply('watch', '{ status: 200, body: (async function* () { yield { data: book, id: 1 } })() }')],
  [
    'a default is present for a handler',
    `same<Requests['listBooks']['query'], { limit: number; cursor?: string }>(true)`,
  ],
  ['a header is in lower case', `same<Requests['listBooks']['headers']['x-shelf'], number | undefined>(true)`],
  ['a secured operation has a principal', `same<Requests<User>['createBook']['principal'], User>(true)`],
  ['optional security may have one', `same<Requests<User>['listBooks']['principal'], User | undefined>(true)`],
  ['a public operation has none', `same<Requests<User>['getBook']['principal'], undefined>(true)`],
  ['an upload is a File', `same<Requests['putCover']['body']['file'], File>(true)`],
  [
    'a merge patch comes merged, and as it was sent',
    `type Request = Requests['patchBook']
    same<Pick<Request['body'], 'title' | 'pin'>, { title: string; pin?: string }>(true)
    same<Pick<Request['patch'], 'title' | 'tags'>, { title?: string | null; tags?: string[] | null }>(true)`,
  ],
  [
    'a verifier that reads its request, and a call of one without a request',
    `const token: Security['token'] = (id, { ip }) => ({ id: id + ip.trim() })
    token('abc')`,
  ],
  [
    'a verifier for each scheme in use',
    `const security: Security<User> = {
      token: async (token) => (token.length > 1 ? { id: token, role: 'admin' } : null),
      login: ({ username }) => ({ id: username, role: 'reader' }),
    }`,
  ],
]

const REFUSED = [
  ['a missing operation', 'const all: Handlers = { ...others }', /'getBook' is missing/],
  [
    'a handler with no operation',
    `const some: Partial<Handlers> = { getBok: () => ({ status: 404 }) }`,
    /'getBok' does not exist/,
  ],
  ['an undeclared status', reply('getBook', '{ status: 201, body: book }'), /'201' is not assignable/],
  ['an undeclared failure', reply('getBook', '{ status: 409 }'), /'409' is not assignable/],
  ['a status outside a range', reply('patchBook', '{ status: 500 }'), /'500' is not assignable/],
  ['a success under a default that means failure', reply('deleteBook', '{ status: 200 }'), /'200' is not assignable/],
  ['a success with no body', reply('getBook', '{ status: 200 }'), /'body' is missing/],
  ['a body where none is declared', reply('deleteBook', '{ status: 204, body: book }'), /to type 'undefined'/],
  ["another status's body", reply('createBook', '{ status: 409, body: book }'), /'holder' is missing/],
  [
    'a body that lacks a member',
    reply('getBook', `{ status: 200, body: { id: 1, state: 'out' } }`),
    /'title' is missing/,
  ],
  ['a null for a required member', reply('getBook', '{ status: 200, body: { ...book, title: null } }'), /'null'/],
  ['a value outside an enum', reply('getBook', `{ status: 200, body: { ...book, state: 'lost' } }`), /"lost"/],
  ['a Date where no date is declared', reply('getBook', '{ status: 200, body: { ...book, id: new Date() } }'), /Date/],
  ['text in place of JSON', reply('getBook', `{ status: 200, body: '{}' }`), /'string' is not assignable/],
  ['a missing required header', reply('listBooks', '{ status: 200, body: { items: [] } }'), /'headers' is missing/],
  [
    'reading a readOnly member',
    handler('createBook', '({ body }) => ({ status: 201, body: { ...book, id: body.id } })'),
    /'id' does not exist/,
  ],
  ['a missing verifier', 'const security: Security = { token: () => null }', /'login' is missing/],
  [
    'a verifier whose caller lacks a member',
    `const token: Security<User>['token'] = () => ({ id: '1' })`,
    /'role' is missing|not assignable/,
  ],
]

const contract = await loadContract(fileURLToPath(new URL('fixtures/library.yaml', import.meta.url)))
const errors = await compileCases([...ACCEPTED, ...REFUSED], PREAMBLE, { 'api.ts': generateTypes(contract) })

test('the generated module compiles under the strictest settings', () => expect(errors['api.ts']).toBe(''))

test.each(ACCEPTED)('it compiles: %s', (sentence) => expect(errors[sentence]).toBe(''))

test.each(REFUSED)('it is a compile error: %s', (sentence, _, reason) => expect(errors[sentence]).toMatch(reason))
