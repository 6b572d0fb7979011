import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { placesOf } from '../../support/contracts.ts'
import { contractFile, projectRoot } from '../../support/files.ts'

const GET = 'get: { responses: { 204: { description: OK } } }'
const withId = (name) => `{ parameters: [{ name: ${name}, in: path, required: true, schema: {} }], ${GET} }`
const openApi = (...paths) => `openapi: 3.1.0\ninfo: { title: T, version: '1' }\npaths:\n  ${paths.join('\n  ')}`

test.for([
  ['bad-path', 4, openApi(`notes: { ${GET} }`)],
  ['bad-path', 4, openApi(`/notes/{id: { ${GET} }`)],
  ['undeclared-parameter', 4, openApi(`/notes/{id}: { ${GET} }`)],
  ['repeated-route', 5, openApi(`/notes/{id}: ${withId('id')}`, `/notes/{key}: ${withId('key')}`)],
  [
    'unchecked-date',
    6,
    '#%RAML 0.8\ntitle: T\n/a:\n  get:\n    queryParameters:\n      since: { type: date, example: 2027-01-31 }',
  ],
  ['bad-value', 3, '#%RAML 1.0\ntitle: T\nprotocols: [FTP]\n/a:\n  get:'],
  ['bad-enum', 4, '#%RAML 1.0\ntitle: T\ntypes:\n  A: { type: integer, enum: [1, two] }\n/a:\n  get:'],
  ['conflicting-keys', 4, '#%RAML 1.0\ntitle: T\ntypes:\n  A: { type: string, schema: string }\n/a:\n  get:'],
  ['bad-inheritance', 4, '#%RAML 1.0\ntitle: T\ntypes:\n  A: [string, number]\n/a:\n  get:'],
  ['bad-facet', 4, '#%RAML 1.0\ntitle: T\ntypes:\n  A: { type: string, minimum: 1 }\n/a:\n  get:'],
  ['bad-annotation', 4, '#%RAML 1.0\ntitle: T\nannotationTypes: { level: integer }\n(level): high\n/a:\n  get:'],
])('%s is the one finding, on line %i', async ([code, line, text]) => {
  const findings = (await lintContract(contractFile(text))).filter(({ severity }) => severity !== 'advice')
  expect(placesOf(findings)).toEqual([`api.yaml:${line} ${code}`])
})

function textOf(folder) {
  const root = join(projectRoot, folder)
  const files = readdirSync(root, { recursive: true }).filter((file) => file.endsWith('.ts'))
  return files.map((file) => readFileSync(join(root, file), 'utf8')).join('\n')
}

test('every lint code in the source is named by a test', () => {
  const reporting = /(?:\b(?:error|warn|warnOnce|advise|fail|TextFault)\(\s*(?:linting,\s*)?|\bcode: )'([a-z-]+)'/g
  const codes = new Set([...textOf('src/contract').matchAll(reporting)].map(([, code]) => code))
  const tests = textOf('test')
  expect(codes.size).toBeGreaterThan(60)
  expect([...codes].filter((code) => !new RegExp(`[ '\`]${code}['\`]`).test(tests))).toEqual([])
})
