import fc from 'fast-check'
import { CORE_SCHEMA, load, YAML11_SCHEMA } from 'js-yaml'
import { describe, expect, test } from 'vitest'
import { check } from '../../src/check/index.ts'
import { shapeOf } from '../../src/contract/schema/shape.ts'
import { ExactNumber } from '../../src/media/json.ts'
import { Malformed } from '../../src/media/malformed.ts'
import { yaml } from '../../src/media/yaml.ts'
import { json, ok, ref, serve } from '../support/api.ts'
import { load as loadContract, openApiFaults } from '../support/contracts.ts'
import { contractFile } from '../support/files.ts'
import { integer, mockOf, object, resource, serial, stateful, text } from '../support/mock.ts'

const TYPE = 'application/yaml'
const ANY = shapeOf({}, {})
async function read(source, schema) {
  if (!schema) return yaml.read(source, ANY, 8)
  const { schemas } = await loadContract({ paths: {}, components: { schemas: { Body: schema } } })
  return yaml.read(source, shapeOf(schemas, schemas.Body), 8)
}
const sending = (body, method = 'POST', headers = {}) => ({
  method,
  body,
  headers: { 'content-type': TYPE, ...headers },
})

describe('writing', () => {
  const TRICKY = [
    ...'no Off y ~ null 1e3 e3 0o7 010 0x1F 1_000 12:30 .inf 2024-01-02 << = - --- ... ? #a *a &a !a %a @a [a] {}'.split(
      ' ',
    ),
    ...['', ' a', 'a ', 'a: b', 'a #b', 'a\n', '\u0085', '\u2028', '\ufeff', '\x7f', 'k'.repeat(1100)],
  ]

  test('any value reads back the same in YAML 1.1, in YAML 1.2 and as a request', async () => {
    const word = fc.oneof(fc.constantFrom(...TRICKY), fc.string(), fc.string({ unit: 'binary' }))
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).filter((n) => !Object.is(n, -0))
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(word, word, number, fc.boolean(), fc.constant(null)),
        fc.array(tie('value'), { maxLength: 4 }),
        fc.dictionary(
          word.filter((key) => key !== '__proto__'),
          tie('value'),
          { maxKeys: 4 },
        ),
      ),
    }))
    const property = fc.asyncProperty(value, async (data) => {
      const written = yaml.write(data, ANY)
      for (const schema of [CORE_SCHEMA, YAML11_SCHEMA]) expect(load(written, { schema })).toEqual(data)
      expect(await read(written)).toEqual(data)
    })
    await fc.assert(property, { seed: 9512, numRuns: 500 })
  })

  test('the layout is in blocks, and exact numbers keep their digits', () => {
    const data = { id: new ExactNumber('9007199254740993'), gone: undefined, rows: [{ a: 1e21, b: [] }, ['no']] }
    expect(yaml.write(data, ANY)).toBe('id: 9007199254740993\nrows:\n  - a: 1.0e+21\n    b: []\n  - - "no"\n')
  })
})

describe('reading', () => {
  const either = { oneOf: [object({ kind: { const: 'zip' }, v: text }), object({ kind: { const: 'n' }, v: integer })] }

  test.for([
    ['no', text, 'no'],
    ['no', { type: 'boolean' }, false],
    ['01234', text, '01234'],
    ['1.10', text, '1.10'],
    ['true', text, 'true'],
    ['~', text, null],
    ['"7"', integer, '7'],
    ['!!int "7"', text, 7],
    ['[1e3, 0o17, 0x1F, +5, 2024-01-02, 12:30, !!str 1]', {}, [1000, 15, 31, 5, '2024-01-02', '12:30', '1']],
    ['kind: zip\nv: 01234', either, { kind: 'zip', v: '01234' }],
    ['kind: zip\nv: 12', either, { kind: 'zip', v: '12' }],
    ['kind: n\nv: 12', either, { kind: 'n', v: 12 }],
    ['a: &a { x: 1, 2: 1 }\nb: { x: 2, <<: *a }', {}, { a: { x: 1, 2: 1 }, b: { x: 2, 2: 1 } }],
    ['---\r\na: |\r\n  one\r\n  two\r\nb:\r\n---\r\n', {}, { a: 'one\ntwo\n', b: null }],
    ['[[[[[[[[1]]]]]]]]', {}, [[[[[[[[1]]]]]]]]],
    ['# nothing', {}, undefined],
  ])('%j with the schema %j', async ([source, schema, value]) => {
    expect(await read(source, schema)).toEqual(value)
  })

  const repeated = [...'abcdef'].map((name, n) => `${name}: &n${n + 1} [${Array(10).fill(`*n${n}`)}]`).join('\n')

  test.for([
    ['a: 1\nb: no', '/b', /boolean in YAML 1.1.*line 2, column 4/],
    ['a: [010]', '/a/0', /leading zero/],
    ['a: 9007199254740993', '/a', /too large/],
    ['a: 0xFFFFFFFFFFFFFFFF', '/a', /too large/],
    ['a: 1e999', '/a', /too large/],
    ['a: .inf', '/a', /finite/],
    ['a: 1\n"a": 2', '/a', /twice.*line 2/],
    ['a: 1\n---\nb: 2', '', /one YAML document.*line 3/],
    ['a: !!js/function f', '/a', /tag !!js\/function/],
    ['a: !!int x', '/a', /tag !!int/],
    ['%TAG !! tag:example.com,2024:\n---\n!!str a', '', /%TAG/],
    ['__proto__: {}', '', /__proto__/],
    ['? [a]\n: 1', '', /as a key/],
    ['a: &a [*a]', '/a/0', /alias/],
    ['<<: 1', '/<<', /mapping/],
    [`z: &n0 x\n${repeated}`, '', /aliases that expand to more/],
    [`a: &a ${'x'.repeat(20_000)}\nb: [${Array(60).fill('*a')}]`, '', /aliases that expand to more/],
    ['[[[[[[[[[]]]]]]]]]', '', /8 levels/],
    ['['.repeat(5000), '', /8 levels/],
    ['a: &a [[[[[]]]]]\nb: [[[*a]]]', '', /8 levels/],
    ['a:\n\t- 1', '', /not well-formed YAML.*line 2/],
  ])('bad input %# is refused with its place', async ([source, pointer, message]) => {
    await expect(read(source)).rejects.toMatchObject({ pointer, message: expect.stringMatching(message) })
  })

  test('an alias gives a copy', async () => {
    const [first, second] = await read('- &a { kind: n, v: 1 }\n- *a', { type: 'array', items: either })
    expect(second).toEqual(first)
    expect(second).not.toBe(first)
  })

  test('any text gives a value or a refusal', async () => {
    const piece = fc.constantFrom(
      ...'a 1 : - ? , [ ] { } &a *a << ! !!int | > " \' # --- ... %'.split(' '),
      ' ',
      ': ',
      '\n',
      '\n ',
    )
    const property = fc.asyncProperty(fc.array(piece, { maxLength: 12 }), async (pieces) => {
      await read(pieces.join('')).catch((error) => expect(error).toBeInstanceOf(Malformed))
    })
    await fc.assert(property, { seed: 9512, numRuns: 3000 })
  })
})

describe('x-formats: [yaml]', () => {
  const notes = {
    'x-formats': ['yaml', 'html'],
    paths: resource('/notes/{id}', ref('Note')),
    components: { schemas: { Note: object({ id: serial, title: text, done: { type: 'boolean' } }, ['title']) } },
  }
  const single = (operation, handler, more = { 'x-formats': ['yaml'] }) =>
    serve({ ...more, paths: { '/a': { post: { operationId: 'a', ...operation } } } }, { handlers: { a: handler } })

  test('a record is created, read and replaced in YAML, with an ETag that holds across formats', async () => {
    const { request } = await stateful(notes)
    const { id } = (await request('/notes', sending('title: 1.10\ndone: no'))).body
    const asYaml = await request(`/notes/${id}`, { headers: { accept: TYPE } })
    expect(asYaml.headers['content-type']).toBe(TYPE)
    expect(load(asYaml.text)).toEqual({ id, title: '1.10', done: false })
    const { etag } = asYaml.headers
    expect((await request(`/notes/${id}?format=yaml`, { headers: { 'if-none-match': etag } })).status).toBe(304)
    expect((await request(`/notes/${id}`, { headers: { 'if-none-match': etag } })).status).toBe(200)
    const replace = (body) => request(`/notes/${id}`, sending(body, 'PUT', { 'if-match': etag }))
    expect((await replace(Buffer.from('\ufefftitle: größer', 'utf16le'))).body.title).toBe('größer')
    expect((await replace('title: late')).status).toBe(412)
  })

  test('a page links to YAML, and the published contract lists it with the schema', async () => {
    const { request } = await mockOf(notes)
    const browser = { headers: { accept: 'text/html' } }
    expect((await request('/notes', browser)).text).toContain('format=yaml">YAML<')
    expect((await request('/notes?format=yaml', browser)).headers['content-type']).toBe(TYPE)
    const { body } = await request('/openapi.json')
    expect(body.paths['/notes'].post.requestBody.content[TYPE]).toEqual({ schema: ref('Note') })
    expect(body.paths['/notes/{id}'].get.responses[200].content[TYPE]).toEqual({ schema: ref('Note') })
    expect(await openApiFaults(body)).toEqual([])
  })

  test.for([0, 2000])('a list of %i rows is streamed and compressed', async (length) => {
    const rows = Array.from({ length }, (_, n) => ({ n, tags: ['on'] }))
    const { request } = await single({ responses: ok({ type: 'array' }) }, () => ({
      status: 200,
      body: ReadableStream.from(rows),
    }))
    const response = await request('/a?format=yaml', { method: 'POST', headers: { 'accept-encoding': 'gzip' } })
    expect(response.headers['content-encoding']).toBe('gzip')
    expect(load(response.text, { schema: YAML11_SCHEMA })).toEqual(rows)
  })

  test('a string is a value, also where the handler names the type', async () => {
    const reply = ({ body }) => ({ status: 200, body, headers: { 'content-type': TYPE } })
    const { request } = await single({ requestBody: json(text), responses: ok(text) }, reply)
    expect((await request('/a', sending("'a: b'"))).text).toBe('"a: b"\n')
  })

  test('check finds no fault in a mock that speaks YAML', async () => {
    const { url } = await stateful(notes)
    expect((await check({ contract: contractFile(notes), url })).faults).toEqual([])
  })

  test('check reads YAML by its own types, and finds a wrong one', async () => {
    const paths = { '/a': { get: { operationId: 'a', responses: ok(object({ title: text })) } } }
    const contract = { 'x-formats': ['yaml'], paths }
    const a = ({ responseType }) => ({ status: 200, body: { title: responseType === TYPE ? 7 : 'no' } })
    const { url } = await serve(contract, { handlers: { a }, checkResponses: false })
    const { faults } = await check({ contract: contractFile(contract), url })
    expect(faults).toMatchObject([{ code: 'bad-body', message: expect.stringMatching(/title must be string/) }])
  })

  const declared = (type, schema) => ({ requestBody: { content: { [type]: { schema } } }, responses: ok() })
  const echo = async ({ body }) => ({
    status: 200,
    body: body instanceof Blob ? { file: await body.text() } : { body },
  })

  test.for([
    [TYPE, text, [], { body: 'a: 1' }],
    [TYPE, {}, [], { file: 'a: 1' }],
    [TYPE, { type: 'string', format: 'binary' }, [], { file: 'a: 1' }],
    ['text/yaml', {}, [], { body: 'a: 1' }],
    [TYPE, text, ['yaml'], { body: 'a: 1' }],
    [TYPE, {}, ['yaml'], { file: 'a: 1' }],
    [TYPE, object({ a: integer }), ['yaml'], { body: { a: 1 } }],
    ['text/yaml', object({ a: integer }), ['yaml'], { body: { a: 1 } }],
  ])('a body declared as %s with the schema %j and x-formats %j', async ([type, schema, formats, received]) => {
    const { request } = await single(declared(type, schema), echo, { 'x-formats': formats })
    expect((await request('/a', sending('a: 1', 'POST', { 'content-type': type }))).body).toEqual(received)
  })

  test.for([
    [TYPE, 'binary'],
    ['text/yaml', 'text'],
  ])('without it, an object declared as %s is still %s', async ([type, kind]) => {
    const { operations } = await loadContract({ paths: { '/a': { post: declared(type, object({ a: integer })) } } })
    expect(operations[0].body.content).toMatchObject([{ kind }])
  })
})
