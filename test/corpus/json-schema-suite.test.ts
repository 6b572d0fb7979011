import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import { expect, test } from 'vitest'
import { json, ok, serveEcho } from '../support/api.ts'
import { projectRoot } from '../support/files.ts'

const suite = join(projectRoot, '../shared/suites/json-schema')

/** Patterns for `file: group: case`. */
const LEFT_OUT = [
  // These need a host.
  /^(refRemote|vocabulary|defs)\.json/,
  /^ref\.json: remote ref/,
  /^dynamicRef\.json: (strict-tree|tests for implementation|.* independent of order|.* detached)/,
  /punycode/,
  // Formats are asserted, defaults are filled in, an empty enum is ignored, and `__proto__` is refused.
  /^format\.json: (?!i[dr]).*only an annotation/,
  /^default\.json: .*(invalid string value.*default is used|not filled in)/,
  /^enum\.json: empty enum/,
  /Javascript object property names: all present/,
]

/** For each file, the values that get the wrong answer. */
const KNOWN_FAILURES = {
  // A leap second is accepted, but reaches the handler as the millisecond before it.
  'format/date-time.json': ['1998-12-31T23:59:60Z', '1998-12-31T15:59:60.123-08:00'],
  'format/time.json': [
    '23:59:60Z',
    '23:59:60+00:00',
    '01:29:60+01:30',
    '23:29:60+23:30',
    '15:59:60-08:00',
    '00:29:60-23:30',
  ],
  // Bare Ajv has the rest wrong too.
  'format/duration.json': ['P1Y2D', 'PT1H2S'],
  'format/hostname.json': ['example.'],
  'unevaluatedItems.json': [
    ['yes', 'no'],
    ['yes', false],
    [1, 2, 'foo'],
    [2, 3, 4, 7, 8],
    ['b', 'b'],
    ['c', 'c'],
    ['c', 'b', 'c', 'b', 'c'],
    ['c', 'a', 'c', 'a', 'c'],
    ['foo', 'bar'],
    ['a'],
  ],
  'unevaluatedProperties.json': [{ foo: 'then' }, { foo: 'else', baz: 'baz' }, { foo: 'a' }],
}

const files = readdirSync(suite, { recursive: true })
  .filter((file) => file.endsWith('.json'))
  .map((file) => ({
    file,
    groups: JSON.parse(readFileSync(join(suite, file), 'utf8'))
      .map(({ description: group, schema, tests }) => ({
        schema,
        cases: tests.filter(
          ({ description }) => !LEFT_OUT.some((rule) => rule.test(`${file}: ${group}: ${description}`)),
        ),
      }))
      .filter(({ cases }) => cases.length > 0),
  }))
  .filter(({ groups }) => groups.length > 0)

test.for(files)('$file: valid values reach the handler unchanged, and others get 400', async ({ file, groups }) => {
  const paths = groups.map((_, at) => [
    `/${at}`,
    { post: { requestBody: { required: true, ...json({ $ref: `${at}/schema.json` }) }, responses: ok() } },
  ])
  const schemas = groups.map(({ schema }, at) => [`${at}/schema.json`, JSON.stringify(schema)])
  const { request } = await serveEcho({ paths: Object.fromEntries(paths) }, {}, Object.fromEntries(schemas))
  const wrong = []
  for (const [at, { cases }] of groups.entries()) {
    for (const { data, valid } of cases) {
      const { status, body } = await request(`/${at}`, { json: data })
      const isRight = valid ? status === 200 && isDeepStrictEqual(body.body, data) : status === 400
      if (!isRight) wrong.push(data)
    }
  }
  expect(wrong).toEqual(KNOWN_FAILURES[file] ?? [])
})

test('bare Ajv gets more of the same cases wrong', () => {
  const isRight = (schema, { data, valid }) => {
    try {
      return (
        addFormats(new Ajv2020({ strict: false, validateSchema: false, logger: false })).validate(schema, data) ===
        valid
      )
    } catch {
      return false
    }
  }
  const results = files.flatMap(({ groups }) =>
    groups.flatMap(({ schema, cases }) => cases.map((each) => isRight(schema, each))),
  )
  const server = results.length - Object.values(KNOWN_FAILURES).flat().length
  const ajv = results.filter(Boolean).length
  console.info(`Of ${results.length} cases, the server gets ${server} right and bare Ajv ${ajv}.`)
  expect(server).toBeGreaterThan(ajv)
})
