import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { expect, test } from 'vitest'
import { lintContract } from '../../src/contract/lint/lint.ts'
import { projectRoot } from '../support/files.ts'

const shared = join(projectRoot, '../shared')
const tck = join(shared, 'suites/raml')
const files = JSON.parse(readFileSync(join(tck, 'manifest.json'), 'utf8')).filePaths.filter((path) =>
  /^#%RAML [\d.]+ *(Library|Overlay|Extension)?\s*$/.test(readFileSync(join(tck, path), 'utf8').split('\n')[0]),
)
const isInvalid = (path) => basename(path).includes('invalid')

/** These say what Specbound assumes or leaves out, and not that the file is wrong. */
const REMARKS = /^(no-operations|unsupported|unprotected|unchecked-date|assumed-.*)$/

/** The codes of the findings that say that a file is wrong. */
async function complaintsOf(file) {
  const findings = await lintContract(file)
  const codes = findings
    .filter(({ severity, code }) => severity !== 'advice' && !REMARKS.test(code))
    .map(({ code }) => code)
  return [...new Set(codes)].sort()
}

async function complaintsIn(folder, paths) {
  const all = {}
  for (const path of paths) {
    const codes = await complaintsOf(join(folder, path))
    if (codes.length > 0) all[path.replace('tests/raml-1.0/', '')] = codes
  }
  return all
}

test('at least 400 of the 439 invalid files of the RAML TCK are reported', async () => {
  const invalid = files.filter(isInvalid)
  expect(invalid).toHaveLength(439)
  expect(Object.keys(await complaintsIn(tck, invalid)).length).toBeGreaterThanOrEqual(400)
})

test('of its other files, only those that do have a mistake or need a host are reported', async () => {
  const others = files.filter((path) => !isInvalid(path))
  expect(others).toHaveLength(589)
  expect(await complaintsIn(tck, others)).toEqual({
    // It includes a file from the internet.
    'Root/include-02/valid-https.raml': ['remote-ref'],
    // It is the broken library of an invalid case, with the first line of an API.
    'Types/lib-trait-with-param/lib.raml': ['missing-key'],
    // Its JSON Schema has a keyword "name".
    'Responses/inline-json-schema/valid.raml': ['unknown-keyword'],
    // An example from a resource type has null where the type has an object.
    'spec-examples/Instagram1.0/api.raml': ['bad-example'],
    // It names types of a library that it does not use.
    'EdgeCases/parsing-param-array-type/valid-parsing-param-array-type.raml': ['unresolved-ref'],
  })
})

test('the real RAML contracts are reported only for their examples, JSON Schemas and extensions', async () => {
  const entries = readFileSync(join(shared, 'corpus/MANIFEST.tsv'), 'utf8').match(/^raml\/\S+/gm)
  expect(entries).toHaveLength(12)
  expect(await complaintsIn(join(shared, 'corpus'), entries)).toEqual({
    'raml/blogger/api.raml': ['bad-example', 'items-list'],
    'raml/box/boxAPI.raml': ['bad-example', 'items-list', 'type-name', 'unknown-keyword'],
    'raml/elasticsearch/api.raml': ['items-list'],
    'raml/folio-users/users.raml': ['unknown-format', 'unknown-keyword'],
    'raml/github/api.raml': ['bad-example', 'items-list', 'repeated-key', 'unknown-keyword'],
    'raml/world-music/api.raml': ['foreign-extension'],
  })
})
