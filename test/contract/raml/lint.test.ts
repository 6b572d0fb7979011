import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { loadContract } from '../../../src/contract/load.ts'
import { load, placesOf } from '../../support/contracts.ts'
import { contractFile, projectRoot } from '../../support/files.ts'

const API = '#%RAML 1.0\ntitle: Notes\n/ping: { get: }\n'
const withoutAdvice = (findings) => findings.filter(({ severity }) => severity !== 'advice')

/** The warnings about a contract, which must load. */
async function warningsOf(text, otherFiles) {
  const file = contractFile(text, otherFiles)
  await loadContract(file)
  const findings = withoutAdvice(await lintContract(file))
  expect(findings.filter(({ severity }) => severity !== 'warning')).toEqual([])
  return findings
}

/** Each row is a line with `§` for its slip, the slip, the correction, the code, and what the warning says. */
function reports(rows) {
  test.for(rows)('`%s` is reported with `%s`, and not with `%s`', async ([line, wrong, right, code, words]) => {
    const findings = await warningsOf(API + line.replace('§', () => wrong))
    expect(placesOf(findings)).toEqual([`api.yaml:4 ${code}`])
    expect(`${findings[0].message} ${findings[0].remedy}`).toContain(words)
    expect(await warningsOf(API + line.replace('§', () => right))).toEqual([])
  })
}

describe('the root', () =>
  reports([
    ['§: text/plain', 'mediaTyp', 'mediaType', 'unknown-key', 'Did you mean "mediaType"?'],
    ['mediaType: §', 'aplication/json', 'application/json', 'bad-value', 'Did you mean "application"?'],
    ['mediaType: [§]', 'json', 'chemical/x-pdb', 'bad-value', '"json" is not a media type'],
    ['protocols: [§]', 'HTPS', 'https', 'bad-value', 'Did you mean "HTTPS"?'],
    ['version: §', '[1]', '{ value: 1 }', 'bad-value', '"version" must be text'],
    ['baseUri: "http://§.test"', '{zone', '{zone}', 'bad-value', 'braces'],
    ['documentation: [{ title: Start§ }]', '', ', content: Hello', 'missing-key', '"content" is required'],
    ['§\ntypes: { B: string }', 'schemas: { A: string }', '', 'conflicting-keys', '"types" and "schemas"'],
    ['baseUriParameters: { §: string }\nbaseUri: http://{zone}.test', 'zon', 'zone', 'unused-parameter', '"zone"?'],
    ['baseUriParameters: { zone: § }\nbaseUri: http://{zone}.test', 'strng', 'string', 'unresolved-ref', '"string"?'],
    [
      'baseUriParameters: { n: { type: integer, default: § } }\nbaseUri: http://{n}.test',
      'a',
      '1',
      'bad-example',
      'integer',
    ],
  ]))

describe('resources and methods', () =>
  reports([
    ['/{id}: { uriParameters: { §: integer }, get: }', 'idd', 'id', 'unused-parameter', 'Did you mean "id"?'],
    ['/a: { uriParameters: { id: integer }, "/§": { get: } }', 'b', '{id}', 'unused-parameter', 'no {id} in "/a"'],
    [
      'resourceTypes: { r: { uriParameters: { §: integer } } }\n/{id}: { type: r }',
      'idd',
      'other',
      'unused-parameter',
      '"id"?',
    ],
    ['/{id}: { uriParameters: { id: { enum: [§] } } }', 'a/b', 'a', 'bad-value', 'slash'],
    ['/a/§:', '{id', '{id}', 'bad-value', 'braces'],
    ['/a: { /b: { /c: }, /b/§: }', 'c', 'd', 'repeated-route', '/a/b/c'],
    [
      '/a: { get: { queryParameters: { a: string }, §: } }',
      'queryString',
      'headers',
      'conflicting-keys',
      '"queryString"',
    ],
    ['/a: { get: { responses: { 200: § } } }', 'Fine', '{ description: Fine }', 'bad-value', 'must be a mapping'],
    ['/a: { put: { body: { §/json: string } } }', 'app', 'application', 'bad-value', 'not a media type'],
    ['traits: { t: { §: { a: string } } }', 'header', 'headers?', 'unknown-key', 'Did you mean "headers"?'],
    ['resourceTypes: { r: { §: } }', 'gett?', 'get?', 'unknown-key', 'Did you mean "get"?'],
    [
      'traits: { t: { description: "<<methodName § !uppercase>>" } }\n/a: { get: { is: [t] } }',
      '',
      '|',
      'bad-template',
      '<<methodName | !uppercase>>',
    ],
    [
      'traits: { t: { headers: { a: { enum: [§] } } } }\n/a: { get: { is: [t], headers: { a: integer } } }',
      'one',
      '1',
      'bad-enum',
      'integer',
    ],
  ]))

describe('types', () => {
  const types = (declarations) => `types: { ${declarations} }`
  reports(
    [
      ['A: { type: integer, enum: [1, §] }', 'two', '2', 'bad-enum', '"two" is not of the type integer'],
      ['A: { type: B, enum: [§] }, B: "boolean?"', '0', 'null', 'bad-enum', 'boolean or nil'],
      ['A: { enum: [§] }', '1', '"1"', 'bad-enum', 'Put quotes around it'],
      ['A: { §: 5 }', 'maxLenght', 'maxLength', 'unknown-key', 'Did you mean "maxLength"?'],
      ['A: { properties: { n: { type: integer, §: 5 } } }', 'maxLength', 'maximum', 'bad-facet', 'of the type integer'],
      ['A: { type: "string[]", §: 5 }', 'maxLength', 'maxItems', 'bad-facet', 'of the type array'],
      [`A: { type: '{ "type": "string" }', §: a }`, 'pattern', 'description', 'bad-facet', 'Put it into the schema'],
      ['A: { type: string, §: string }', 'schema', 'description', 'conflicting-keys', '"type" and "schema"'],
      ['A: { additionalProperties: § }', '{ type: string }', 'true', 'bad-value', 'true or false'],
      ['A: { additionalProperties: §, properties: { /^x/: string } }', 'false', 'true', 'conflicting-keys', '/^x/'],
      ['A: { xml: { §: true } }', 'atribute', 'attribute', 'unknown-key', '"attribute"?'],
      ['A: §', '[string, number]', 'string | number', 'bad-inheritance', 'write `A | B`'],
      ['A: { maximum: 5 }, B: { type: A, maximum: § }', '6', '4', 'bad-inheritance', 'inherited "maximum" of 5'],
      ['A: { maximum: 5 }, B: { minimum: § }, C: [A, B]', '6', '4', 'bad-inheritance', 'no value is valid'],
      [
        'A: { properties: { n: number } }, B: { type: A, properties: { n: § } }',
        'string',
        'integer',
        'bad-inheritance',
        'cannot be string',
      ],
      [
        'A: { properties: { n: string } }, B: { type: A, properties: { §: string } }',
        'n?',
        'n',
        'bad-inheritance',
        'cannot be optional',
      ],
      ['A: { discriminator: §, properties: { kind: string } }', 'knd', 'kind', 'bad-discriminator', '"kind"?'],
      [
        'A: { properties: { k: string } }, B: { type: §, discriminator: k }',
        'A | object',
        'A',
        'bad-discriminator',
        'union',
      ],
      [
        'A: { items: { §: k, properties: { k: string } } }',
        'discriminator',
        'description',
        'bad-discriminator',
        'inline',
      ],
      ['§: { pattern: a }', 'file', 'File', 'repeated-key', 'built-in type'],
      ['A: { facets: { §: string } }', 'pattern', 'items', 'bad-facet', 'already has a facet'],
      [
        'A: { facets: { unit?: string } }, B: { type: A, facets: { §: string } }',
        'unit',
        'scale',
        'bad-facet',
        'already has',
      ],
      ['A: { facets: { §: string } }, B: { type: A }', 'unit', 'unit?', 'bad-facet', 'no value for the facet "unit"'],
      ['A: { facets: { format: string } }, B: { type: A, format: § }', '[1]', 'YYYY', 'bad-facet', 'must be string'],
    ].map(([declarations, ...rest]) => [types(declarations), ...rest]),
  )

  test('a query string of a type that does not exist is reported', async () => {
    const findings = await warningsOf(`${API}types: { Paging: object }\n/a: { get: { queryString: Pagin } }`)
    expect(findings).toContainEqual(
      expect.objectContaining({ code: 'unresolved-ref', message: 'There is no type "Pagin".' }),
    )
  })

  test('RAML 0.8 may leave out quotes or add them, but not give a word for a number', async () => {
    const findings = await warningsOf(`#%RAML 0.8
title: Notes
/a:
  get:
    queryParameters:
      text: { enum: [1, true] }
      quoted: { type: integer, enum: ["1"] }
      word: { type: integer, enum: [one] }`)
    expect(placesOf(findings)).toEqual(['api.yaml:8 bad-enum'])
  })
})

describe('security schemes', () => {
  const key = 'describedBy: { headers: { Key: string } }'
  const oauth1 = 'requestTokenUri: /a, authorizationUri: /b, tokenCredentialsUri: /c'
  reports(
    [
      [`type: §, ${key}`, 'Pass Trough', 'x-key', 'bad-value', 'Did you mean "Pass Through"?'],
      [`§ ${key}`, '', 'type: Pass Through,', 'missing-key', '"type" is required'],
      ['type: Basic Authentication, describedBy: { §: }', 'respones', 'responses', 'unknown-key', '"responses"?'],
      [
        'type: OAuth 2.0, settings: { authorizationGrants: [password]§ }',
        '',
        ', accessTokenUri: /t',
        'missing-key',
        '"accessTokenUri"',
      ],
      [
        `type: OAuth 1.0, settings: { ${oauth1}, signatures: [§] }`,
        'HMAC-SHA',
        'HMAC-SHA1',
        'bad-value',
        '"HMAC-SHA1"?',
      ],
    ].map(([scheme, ...rest]) => [`securitySchemes: { s: { ${scheme} } }`, ...rest]),
  )

  test('a misspelt grant is given the nearest name', async () => {
    const settings = '{ accessTokenUri: /t, authorizationGrants: [pasword] }'
    const findings = await warningsOf(`${API}securitySchemes: { s: { type: OAuth 2.0, settings: ${settings} } }`)
    expect(findings.find(({ code }) => code === 'bad-value').remedy).toContain('Did you mean "password"?')
  })
})

describe('annotations', () => {
  const declared = `
types: { Team: { properties: { size: integer } } }
annotationTypes: { owner: Team, beta: , internal: { type: nil, allowedTargets: [Method, Trait] }, shared: { type: nil, allowedTargets: Trait } }`
  reports([
    [`(§):${declared}`, 'betta', 'beta', 'bad-annotation', 'Did you mean "beta"?'],
    [`(owner): { size: § }${declared}`, 'big', '3', 'bad-annotation', '/size must be integer'],
    [
      `description: { value: Notes, (owner): § }${declared}`,
      '{}',
      '{ size: 1 }',
      'bad-annotation',
      '/size is required',
    ],
    [`/a: §${declared}`, '{ (internal): }', '{ get: { (internal): } }', 'bad-annotation', 'only on Method, Trait'],
    [`/a: { get: § }${declared}`, '{ (shared): }', '{}', 'bad-annotation', 'only on Trait'],
    ['annotationTypes: { a: { allowedTargets: § } }', 'Methods', 'Method', 'bad-value', '"Method"?'],
    ['annotationTypes: { a: § }', 'Missing', 'string', 'unresolved-ref', 'no type "Missing"'],
  ])

  test('one that is allowed on a trait may reach a method through it', async () => {
    expect(await warningsOf(`${API}/a: { get: { is: [t] } }\ntraits: { t: { (shared): } }${declared}`)).toEqual([])
  })

  test('an API that declares none may use those that Specbound reads', async () => {
    expect(await warningsOf(`${API}/a: { get: { (cache): no-store, (deprecated): } }`)).toEqual([])
  })
})

describe('other files', () => {
  const base = `${API}resourceTypes: { r: { get: { queryParameters: { title: string } } } }\n/notes: { type: r }\ntypes: { A: string }`
  const extending = (kind, line) => warningsOf(`#%RAML 1.0 ${kind}\nextends: base.raml\n${line}`, { 'base.raml': base })

  test.for([
    '/note: { description: Notes }',
    '/notes: { post: }',
    'version: 2',
    '/notes: { get: { queryParameters: { title: integer } } }',
    'types: { A: integer }',
  ])('`%s` is reported in an overlay, and not in an extension', async (line) => {
    expect(placesOf(await extending('Overlay', line))).toEqual(['api.yaml:3 overlay-change'])
    expect(await extending('Extension', line)).toEqual([])
  })

  test.for([
    'title: Notizen',
    'types: { B: string }',
    '/notes: { get: { queryParameters: { title: { type: string, description: Titel } } } }',
  ])('an overlay may say `%s`', async (line) => expect(await extending('Overlay', line)).toEqual([]))

  test('a slip in a library is reported there, and a file that is no library where it is used', async () => {
    const findings = await warningsOf(`${API}uses:\n  a: a.raml\n  b: b.raml`, {
      'a.raml': '#%RAML 1.0 Library\ntyeps: { A: string }',
      'b.raml': '#%RAML 1.0\ntitle: Other',
    })
    expect(placesOf(findings)).toEqual(['api.yaml:6 bad-value', 'a.raml:2 unknown-key'])
  })
})

test('an API without a title is reported', async () => {
  expect(placesOf(await warningsOf('#%RAML 1.0\n/ping: { get: }'))).toEqual(['api.yaml:2 missing-key'])
})

test('a line with an error gets no warning besides, and other lines still do', async () => {
  const findings = await lintContract(contractFile(`${API}/a: { get: { headers: 5 } }\nprotocols: [FTP]`))
  expect(placesOf(withoutAdvice(findings))).toEqual(['api.yaml:4 bad-structure', 'api.yaml:5 bad-value'])
})

test('a misspelt URI parameter is also reported when the contract is loaded', async () => {
  const { warnings } = await load(`${API}/{id}: { uriParameters: { idd: integer }, get: }`)
  expect(placesOf(warnings)).toEqual(['api.yaml:4 unused-parameter'])
})

test('the Contacts example has no warning', async () => {
  expect(withoutAdvice(await lintContract(join(projectRoot, 'spec/contacts.raml')))).toEqual([])
})
