import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { generateClient } from '../../../src/generate/client/client.ts'
import { generateQueries } from '../../../src/generate/client/queries.ts'
import { projectRoot } from '../../support/files.ts'
import { compile, SAME } from '../compiler.ts'

const PREAMBLE = `import * as q from '@tanstack/react-query'
import { type Book, createClient } from './index.ts'
import { type ApiError, createQueries } from './query.ts'
${SAME}
const api = createQueries(createClient({ baseUrl: '/' }))
const cache = new q.QueryClient()
const book = api.getBook.queryOptions({ params: { id: 1 } })`

const ACCEPTED = [
  ['data is typed', 'const { data } = q.useQuery(book); same<typeof data, Book | undefined>(true)'],
  ['with suspense', 'const { data } = q.useSuspenseQuery(book); same<typeof data, Book>(true)'],
  [
    'select',
    'const { data } = q.useSuspenseQuery({ ...book, select: (it) => it.id }); same<typeof data, number>(true)',
  ],
  ['a key knows its data', 'const data = cache.getQueryData(book.queryKey); same<typeof data, Book | undefined>(true)'],
  ['a loader', 'const data = await cache.ensureQueryData(book); same<typeof data, Book>(true)'],
  [
    'several at once',
    'const [{ data }] = q.useQueries({ queries: [book] }); same<typeof data, Book | undefined>(true)',
  ],
  ["a query's error", `const { error } = q.useQuery(book); if (error?.status === 404) error.problem.title.trim()`],
  ['retry may be set', 'q.useQuery({ ...book, retry: 2 })'],
  [
    'skipToken',
    `const { data } = q.useQuery(api.getBook.queryOptions(Math.random() ? { params: { id: 1 } } : q.skipToken))
    same<typeof data, Book | undefined>(true)
    q.useInfiniteQuery(api.listBooks.infiniteQueryOptions(q.skipToken))`,
  ],
  [
    'pages',
    `const { data, error } = q.useSuspenseInfiniteQuery(api.listBooks.infiniteQueryOptions())
    const items = data.pages.flatMap((page) => page.items); same<typeof items, Book[]>(true)
    data.pages[0]?.data.nextCursor?.trim(); error?.problem?.title.trim()
    await cache.prefetchInfiniteQuery(api.listBooks.infiniteQueryOptions({ query: { limit: 1 } }))`,
  ],
  [
    "a mutation's request, data and error",
    `const made = q.useMutation({ ...api.createBook.mutationOptions(), onSuccess: (it, sent) => it.title + sent.body.pin })
    const data = await made.mutateAsync({ body: { title: 'a', pin: '1' } }); same<typeof data, Book>(true)
    if (made.error?.status === 409) { const { holder } = made.error.problem; same<typeof holder, number | undefined>(true) }
    const error: ApiError<'createBook'> | null = made.error; const any: ApiError | null = error`,
  ],
  [
    'no body is null',
    `const { mutateAsync } = q.useMutation(api.deleteBook.mutationOptions())
    const data = await mutateAsync({ params: { id: 1 }, ifMatch: false }); same<typeof data, null>(true)`,
  ],
  ['a filter needs no parameter', 'cache.invalidateQueries(api.getBook.queryFilter())'],
]

const REFUSED = [
  ['a missing parameter', 'api.getBook.queryOptions()', /Expected 1 arguments/],
  ['an unknown parameter', 'api.listBooks.queryOptions({ query: { limt: 1 } })', /'limt' does not exist/],
  ['a mutation with no request', 'q.useMutation(api.createBook.mutationOptions()).mutate()', /Expected 1-2 arguments/],
  ['a problem that may be missing', 'q.useQuery(book).error?.problem.title', /possibly 'undefined'/],
  ['paging what is no list', 'api.getBook.infiniteQueryOptions', /does not exist/],
  ['an event stream', 'api.watch', /'watch' does not exist/],
  ['skipToken with suspense', 'q.useSuspenseQuery(api.getBook.queryOptions(q.skipToken))', /not assignable/],
]

const contract = await loadContract(fileURLToPath(new URL('../fixtures/library.yaml', import.meta.url)))
const files = { 'index.ts': generateClient(contract), 'query.ts': generateQueries(contract) }
const browser = {
  lib: ['es2022', 'dom'],
  types: [],
  paths: { '@tanstack/react-query': [join(projectRoot, 'node_modules/@tanstack/react-query/build/modern/index.d.ts')] },
}
const cases = [...ACCEPTED, ...REFUSED]
const modules = Object.fromEntries(cases.map(([, code], index) => [`case${index}.ts`, `${PREAMBLE}\n${code}\n`]))
const errors = await compile({ ...files, ...modules }, browser)
const errorsOf = (sentence) => errors[`case${cases.findIndex(([each]) => each === sentence)}.ts`]

test.each([
  ['the strictest settings', { noUnusedLocals: true, noUnusedParameters: true, declaration: true }],
  ['no strictness', { strict: false, exactOptionalPropertyTypes: false, noUncheckedIndexedAccess: false }],
])('query.ts compiles with %s', async (_, options) => {
  const use = `import { createClient } from './index.js'
    import { createQueries } from './query.js'
    export const api = createQueries(createClient({ baseUrl: '/' }))
    export const options = [api.listBooks.infiniteQueryOptions(), api.patchBook.mutationOptions()] as const`
  const settings = { ...browser, target: 'es2020', lib: ['es2020', 'dom'], module: 'preserve', ...options }
  expect(Object.values(await compile({ ...files, 'use.ts': use }, settings)).join('')).toBe('')
})

test.each(ACCEPTED)('it compiles: %s', (sentence) => expect(errorsOf(sentence)).toBe(''))

test.each(REFUSED)('it is a compile error: %s', (sentence, _, reason) => expect(errorsOf(sentence)).toMatch(reason))
