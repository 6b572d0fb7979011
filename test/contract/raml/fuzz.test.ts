import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { expect, test, vi } from 'vitest'
import { ContractError } from '../../../src/contract/findings.ts'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { loadContract } from '../../../src/contract/load.ts'
import { parseTypeExpression } from '../../../src/contract/raml/type-expression.ts'
import { validatorFor } from '../../../src/contract/schema/validator.ts'
import { load, refusal } from '../../support/contracts.ts'
import { folderWith } from '../../support/files.ts'

/** For a longer run: `FUZZ_RUNS=20000 FUZZ_SEED=2 npx vitest run raml/fuzz`. */
const RUNS = { numRuns: Number(process.env.FUZZ_RUNS ?? 60), seed: Number(process.env.FUZZ_SEED ?? 1) }
vi.setConfig({ testTimeout: RUNS.numRuns * 2000 })

/** A contract that uses most of RAML, as each file's first line and content. */
const FILES = {
  'api.raml': ['#%RAML 1.0 Extension', { extends: 'overlay.raml', '/pets': { delete: { is: ['lib.paged'] } } }],
  'overlay.raml': ['#%RAML 1.0 Overlay', { extends: 'base.raml', '/pets': { get: { description: 'Lists pets.' } } }],
  'base.raml': [
    '#%RAML 1.0',
    {
      title: 'Pets',
      version: 'v1',
      baseUri: 'http://localhost/{version}/{zone}',
      baseUriParameters: { zone: { enum: ['eu'], default: 'eu' } },
      mediaType: 'application/json',
      uses: { lib: 'lib.raml' },
      annotationTypes: { owner: { properties: { pet: 'Pet' }, allowedTargets: ['Method'] } },
      types: {
        Pet: { discriminator: 'kind', properties: { kind: 'string', 'friend?': 'Pet' }, example: { kind: 'Pet' } },
        Cat: { type: 'Pet', additionalProperties: false, properties: { lives: { type: 'integer', maximum: 9 } } },
        Tag: { type: 'string', facets: { 'colour?': 'string' }, enum: ['a', 'b'], default: 'a' },
        Tags: { type: 'array', items: { type: 'Tag', colour: 'red' } },
        Note: '!include note.json',
        Part: '!include part.raml',
      },
      securitySchemes: {
        oauth: {
          type: 'OAuth 2.0',
          describedBy: { responses: { 401: { body: 'Note' } } },
          settings: { accessTokenUri: '/token', authorizationGrants: ['password'], scopes: ['read'] },
        },
      },
      securedBy: [{ oauth: { scopes: ['read'] } }],
      '/pets': {
        type: { 'lib.list': { item: 'Pet' } },
        get: { '(owner)': { pet: { kind: 'Pet' } }, queryString: { properties: { tags: 'Tags' } } },
        '/{id}': { uriParameters: { id: 'integer' }, put: { headers: { 'X-Tag': 'Tag' }, body: 'Cat | Part' } },
      },
    },
  ],
  'lib.raml': [
    '#%RAML 1.0 Library',
    {
      types: { Page: { properties: { '/^x/': 'string', next: 'string?' } } },
      traits: { paged: { headers: { '<<methodName>>-page': { type: 'integer', example: 1 } } } },
      resourceTypes: {
        base: { 'post?': { body: { type: '<<of>>' } } },
        list: {
          type: { base: { of: '<<item>>' } },
          get: { is: ['paged'], responses: { 200: { body: '<<item | !uppercamelcase>>[] | Page' } } },
        },
      },
    },
  ],
  'part.raml': ['#%RAML 1.0 DataType', { uses: { l: 'lib.raml' }, type: 'l.Page', properties: { at: 'datetime' } }],
  'note.json': ['', { type: 'object', properties: { text: { type: 'string' }, reply: { $ref: '#' } } }],
}

const words = (text) => fc.constantFrom(...text.split(/\s+/))
const joined = (parts) => fc.array(parts, { minLength: 1, maxLength: 5 }).map((all) => all.join(''))
const name = words('Pet Cat Tag Tags Note Part Page lib.Page string object nil any base list paged oauth constructor')
const expression = joined(fc.oneof(name, words('| [] ? ( ) [ . , { <')))
const parameter = joined(fc.oneof(name, words('<<item>> <<of>> <<resourcePath>> <<of|!pluralize>> <<of|!x>> << >> !a')))
const file = words(`${Object.keys(FILES).join(' ')} note.json#/properties note.json#/% none.raml . /lib.raml`)
const key = fc.oneof(
  words(`type schema schemas types properties items facets enum default example examples value required discriminator
    discriminatorValue additionalProperties minimum pattern format repeat is uses extends securedBy body get post? 200
    responses headers queryParameters formParameters queryString uriParameters traits resourceTypes (owner) (cache) //
    /[/ /{id} /{ application/json multipart/form-data $ref allOf __proto__ toString <<item>> ?`),
  name,
)
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(name, name, expression, parameter, file, fc.constantFrom(null, true, false, 0, -1.5, '', '{}')),
    file.map((path) => `!include ${path}`),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.array(fc.tuple(key, tie('value')), { maxLength: 2 }).map(Object.fromEntries),
  ),
}))
const mutation = fc.record({
  how: words('replace replace add add rename remove copy wrap'),
  at: fc.noBias(fc.nat(9999)),
  from: fc.noBias(fc.nat(9999)),
  key,
  value,
})

/** Every member of every mapping and list. */
const slotsOf = (holder) =>
  Object.entries(holder).flatMap(([at, inner]) => [
    [holder, at],
    ...(inner && typeof inner === 'object' ? slotsOf(inner) : []),
  ])

function mutated(mutations) {
  const files = structuredClone(FILES)
  const put = (holder, at, given) =>
    Object.defineProperty(holder, at, { value: structuredClone(given), enumerable: true, configurable: true })
  for (const { how, at, from, key, value } of mutations) {
    const slots = Object.values(files).flatMap(([, content]) => slotsOf(content))
    const [holder, old] = slots[at % slots.length]
    const [source, copied] = slots[from % slots.length]
    if (how === 'replace') put(holder, old, value)
    if (how === 'copy') put(holder, old, source[copied])
    if (how === 'wrap') put(holder, old, from % 2 ? [holder[old]] : { [key]: holder[old] })
    if (how === 'add' || how === 'rename') put(holder, key, how === 'add' ? value : holder[old])
    if (how === 'remove' || how === 'rename') delete holder[old]
  }
  return files
}

/** JSON is YAML, once the includes are out of their quotes. */
function write(folder, files, isOld) {
  for (const [path, [header, content]] of Object.entries(files)) {
    const text = JSON.stringify(content, null, 1)
    const raml = `${isOld ? header.replace('1.0', '0.8') : header}\n${text.replace(/"!include ([^"]*)"/g, '!include "$1"')}`
    writeFileSync(join(folder, path), header ? raml : text)
  }
  return join(folder, 'api.raml')
}

test('the contract that is mutated has no error or warning itself', async () => {
  const findings = await lintContract(write(folderWith(), FILES))
  expect(findings.filter(({ severity }) => severity !== 'advice')).toEqual([])
})

/** Whether the contract loads. If it does its schemas work, and if it does not `lint` says where. */
async function ends(entry) {
  const contract = await loadContract(entry).catch((error) => {
    if (!(error instanceof ContractError)) throw error
  })
  const findings = await lintContract(entry)
  expect(findings.some(({ severity }) => severity === 'error')).toBe(!contract)
  for (const { code, message, position } of findings) {
    // No input here is near a limit, so that code stands for a stack overflow.
    expect(code, message).not.toBe('limit')
    expect(message).not.toMatch(/"[^" ]*(undefined|\[object )/)
    expect(position.excerpt, message).not.toBe('')
  }
  for (const schema of Object.values(contract?.schemas ?? {})) {
    expect(validatorFor(contract.schemas, schema, 'request')({ kind: 'Cat', a: { a: [] } })).toBeInstanceOf(Array)
  }
  return contract !== undefined
}

async function expectEnds(contracts) {
  const folder = folderWith()
  const outcomes = new Set()
  const holds = async (files, isOld) => void outcomes.add(await ends(write(folder, files, isOld)))
  await fc.assert(fc.asyncProperty(contracts, fc.constantFrom(false, false, false, true), holds), RUNS)
  expect(outcomes).toEqual(new Set([true, false]))
}

test('a mutated contract loads, or is refused with errors at its lines', () =>
  expectEnds(fc.array(mutation, { minLength: 1, maxLength: 4 }).map(mutated)))

test('so does one whose types, traits and resource types refer to each other at random', () => {
  const some = (fields) => fc.record(fields, { requiredKeys: [] })
  const one = words('A B C')
  const { type } = fc.letrec((tie) => ({
    type: fc.oneof(
      { maxDepth: 2 },
      words('A B C A[] B? A|C object object string {"$ref":"A"}'),
      some({
        type: fc.oneof(one, fc.constant('object'), fc.tuple(one, one), tie('type')),
        properties: some({ a: tie('type'), 'b?': tie('type') }),
        additionalProperties: fc.constant(false),
        discriminator: fc.constant('a'),
        example: fc.constant({ a: 'A' }),
      }),
      fc.record({ items: tie('type') }),
    ),
  }))
  const use = (item) => fc.tuple(one, item).map(([used, given]) => ({ [used]: { item: given } }))
  const passedOn = use(words('<<item>> <<item>>[] B'))
  const trait = some({ is: fc.tuple(passedOn), body: fc.constant('<<item>>') })
  const resourceType = some({ type: passedOn, post: trait })
  const three = (each) => fc.record({ A: each, B: each, C: each })
  const root = fc.record({
    types: three(type),
    traits: three(trait),
    resourceTypes: three(resourceType),
    '/a': some({
      type: use(one),
      get: some({ is: fc.tuple(use(type)), queryString: type, headers: some({ a: type }) }),
      put: fc.record({ body: type }),
    }),
  })
  return expectEnds(root.map((content) => ({ 'api.raml': ['#%RAML 1.0', content] })))
})

test('a type expression is refused, or means the same when it is written out again', () => {
  const written = (type) =>
    type.name ?? (type.items ? `(${written(type.items)})[]` : type.union.map(written).join(' | '))
  const holds = (parts) => {
    const type = parseTypeExpression(parts.join(''))
    if (type) expect(parseTypeExpression(written(type))).toEqual(type)
  }
  fc.assert(fc.property(fc.array(expression, { maxLength: 3 }), holds), { ...RUNS, numRuns: RUNS.numRuns * 20 })
})

test.for([
  ['brackets', `types: { A: "${'('.repeat(50_000)}string${')'.repeat(50_000)}" }`, 'bad-schema'],
  ['lists', `types: { A: "string${'[]'.repeat(50_000)}" }`, 'bad-schema'],
  [
    'a parameter that doubles',
    `resourceTypes: { ${Array.from({ length: 60 }, (_, at) => `r${at}: { type: { r${at + 1}: { p: "<<p>><<p>>" } } }`)}, r60: {} }
/a: { type: { r0: { p: text } } }`,
    'limit',
  ],
])('endless nesting of %s is refused at its line', async ([, text, code]) => {
  expect((await refusal(load(`#%RAML 1.0\n${text}`))).places).toEqual([`api.yaml:2 ${code}`])
})
