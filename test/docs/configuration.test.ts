import { expect, test } from 'vitest'
import { fieldsOf, matchesIn, readProjectFile, sourcesIn } from '../support/sources.ts'

const page = readProjectFile('docs/configuration.md')
const sectionOf = (heading) => page.split(`\n## ${heading}\n`)[1].split('\n## ')[0]
const namesIn = (cells) => cells.flatMap((cell) => [...cell.matchAll(/`([\w.]+)`/g)].map(([, name]) => name))
/** The names in the first column of a section's tables. */
const rowsOf = (heading) => namesIn(sectionOf(heading).match(/^\| `[^|]*/gm))

test('the page lists exactly the environment variables that the toolkit and a new project read', () => {
  const read = matchesIn(
    sourcesIn('src', 'templates'),
    /\benv(?:\.|\[')([A-Z][A-Z_\d]+)\b(?! \?\?=)/g,
    /(?:\benv, |\blisted\()'([A-Z][A-Z_\d]+)'/g,
  )
  const destructured =
    matchesIn(sourcesIn('src'), /\{([^{}]+)\} = (?:process\.)?env\b/g)
      .join()
      .match(/[A-Z_\d]+/g) ?? []
  const byNodeOrCompose = ['NODE_EXTRA_CA_CERTS', 'POSTGRES_PASSWORD', 'TMPDIR']
  expect(new Set(rowsOf('Environment variables'))).toEqual(new Set([...read, ...destructured, ...byNodeOrCompose]))
})

/** For each section, the types that declare its options. */
const SECTIONS = {
  'Server options': { 'src/server/options.ts': 'Hooks Implementation ServerOptions' },
  Limits: { 'src/server/options.ts': 'Limits' },
  '`createApi`': { 'src/server/options.ts': 'ApiVersion ApiOptions', 'src/contract/load.ts': 'LoadOptions' },
  '`listen`': { 'src/server/http/listen.ts': 'ListenOptions' },
  '`jwtVerifier`': { 'src/server/jwt/verifier.ts': 'JwtOptions' },
  '`openDatabase`': { 'src/prisma/database.ts': 'DatabaseOptions' },
  '`findPage`': { 'src/prisma/paging.ts': 'PageArgs' },
  '`Problem`': { 'src/server/problem.ts': 'ProblemOptions' },
  '`download`': { 'src/server/handler.ts': 'DownloadOptions' },
  '`readSheet` and `openSheet`': {
    'src/sheets/open-sheet.ts': 'OpenSheetOptions',
    'src/sheets/read-sheet.ts': 'SheetOptions',
  },
  '`createWebhooks`': { 'src/webhooks/types.ts': 'WebhookOptions' },
  '`webhooks.send`': { 'src/webhooks/types.ts': 'SendOptions' },
  '`createGateway`': { 'src/gateway/gateway.ts': 'GatewaySettings', 'src/gateway/index.ts': 'GatewayOptions' },
  '`createMock`': { 'src/mock/index.ts': 'MockOptions', 'src/mock/events.ts': 'EventSettings' },
  '`check`': { 'src/check/settings.ts': 'UserOptions RunOptions', 'src/check/index.ts': 'CheckOptions' },
}
const optionsOf = (types) =>
  Object.entries(types).flatMap(([path, names]) =>
    names.split(' ').flatMap((type) => fieldsOf(readProjectFile(path), type).map(({ name }) => name)),
  )

test.each(Object.entries(SECTIONS))('the section %s lists exactly the options of its types', (heading, types) => {
  // These are shared, and listed once, under createApi. `versions` is in an inline type.
  const shared = heading === '`createApi`' ? [] : ['contract', 'overlays', 'allowRemoteRefs']
  const declared = [...optionsOf(types), ...(heading === '`createApi`' ? ['versions'] : [])]
  const listed = rowsOf(heading).map((name) => name.replace(/^limits\.|\..*/, ''))
  expect(new Set(listed)).toEqual(new Set(declared.filter((name) => !shared.includes(name))))
})

test('the nested server options are listed', () => {
  const groups = readProjectFile('src/server/unknown-options.ts').matchAll(/^ {2}(\w+): \{ (.*) \},$/gm)
  const nested = [...groups].flatMap(([, group, names]) => names.match(/\w+(?=:)/g).map((name) => `${group}.${name}`))
  expect(rowsOf('Server options').filter((name) => name.includes('.'))).toEqual(nested)
})

test("a search for any of the generated client's options finds it", () => {
  const declared = optionsOf({
    'templates/client/public-types.ts': 'ClientSettings CallOptions',
    'templates/webhooks/verify-event.ts': 'VerifyOptions',
  })
  expect(namesIn([sectionOf('The generated client')])).toEqual(expect.arrayContaining(declared))
})

test('every exported type of options has a section', () => {
  const entries = ['', 'prisma/', 'check/', 'mock/', 'gateway/'].map((at) => ({
    text: readProjectFile(`src/${at}index.ts`),
  }))
  const covered = Object.values(SECTIONS).flatMap((types) => Object.values(types).join(' ').split(' '))
  const exported = matchesIn(
    entries,
    /^export (?:interface|type) (\w+Options)\b/gm,
    /^export .*?\b(\w+Options)\b.* from /gm,
  )
  expect(covered).toEqual(expect.arrayContaining(exported))
})
