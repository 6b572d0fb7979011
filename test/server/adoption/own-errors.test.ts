import { join } from 'node:path'
import { Validator } from '@cfworker/json-schema'
import { expect, test } from 'vitest'
import { lintContract } from '../../../src/contract/lint/lint.ts'
import { loadContract } from '../../../src/contract/load.ts'
import { generateTypes } from '../../../src/generate/handler-types.ts'
import { handlerFiles } from '../../../src/generate/project/handler-files.ts'
import { compile } from '../../generate/compiler.ts'
import { json, ok, serve } from '../../support/api.ts'
import { contractFile, folderWith, projectRoot } from '../../support/files.ts'
import { integer, object, stateful, text } from '../../support/mock.ts'
import { LIST_OF_TEXTS, withErrors } from '../../support/own-errors.ts'

const list = (items) => ({ type: 'array', items })
const REQUIRED = 'text is required'
const SHAPES = [
  [
    'fields with formats',
    object({ type: { ...text, format: 'uri' }, traceId: { ...text, format: 'uuid' } }, ['type']),
    { type: 'urn:specbound:problem:invalid-request' },
  ],
  ['a list of texts', LIST_OF_TEXTS, { errors: [REQUIRED] }],
  [
    'a nested list',
    object({ errors: object({ body: list(text) }, ['body']) }, ['errors']),
    { errors: { body: [REQUIRED] } },
  ],
  [
    'a code and a message',
    object({ code: integer, message: text }, ['code', 'message']),
    { code: 422, message: 'body/text is required.' },
  ],
  [
    'lists by field',
    object({ errors: { type: 'object', additionalProperties: list(text) } }),
    { errors: { text: [REQUIRED] } },
  ],
  [
    'a list of objects',
    object({ detail: list(object({ loc: list(text), msg: text, type: text }, ['loc', 'msg', 'type'])) }),
    { detail: [{ loc: ['text'], msg: REQUIRED, type: 'invalid-request' }] },
  ],
  [
    'a list of issues',
    object({ details: list(object({ field: text, issue: text })) }),
    { details: [{ field: 'text', issue: REQUIRED }] },
  ],
  [
    'an envelope with listed codes',
    object({
      ok: { type: 'boolean' },
      error: object({ code: { enum: ['NOT_FOUND', "it's invalid", 'OTHER'] } }, ['code']),
    }),
    { ok: false, error: { code: "it's invalid" } },
  ],
]

async function writtenMapper(contract) {
  const files = handlerFiles(await loadContract(contractFile(contract)), false)
  expect(files['src/index.ts']).toContain('  formatError,')
  return (await import(join(folderWith(files), 'src/errors.ts'))).formatError
}

test.each(SHAPES)('the mock, and the mapper that init writes, fill in %s', async (_, schema, body) => {
  const contract = withErrors(schema)
  const formatError = await writtenMapper(contract)
  for (const { request } of [
    await stateful(contract),
    await serve(contract, { formatError, security: { token: () => null } }),
  ]) {
    const invalid = await request('/notes', { json: {} })
    expect([invalid.status, invalid.body]).toEqual([422, body])
    for (const [status, path, method] of [
      [401, '/notes/1', 'PUT'],
      [405, '/notes', 'DELETE'],
      [404, '/nowhere'],
    ]) {
      const response = await request(path, { method })
      expect([response.status, response.headers['content-type']]).toEqual([status, 'application/json'])
      expect(new Validator(schema).validate(response.body).valid).toBe(true)
    }
  }
})

test('a status with a schema of its own gets that one', async () => {
  const contract = withErrors(LIST_OF_TEXTS)
  contract.paths['/notes/{id}'].put.responses[401] = { description: '', ...json(object({ reason: text }, ['reason'])) }
  const formatError = await writtenMapper(contract)
  for (const { request } of [
    await stateful(contract),
    await serve(contract, { formatError, security: { token: () => null } }),
  ])
    expect((await request('/notes/1', { method: 'PUT' })).body).toEqual({
      reason: 'This operation requires authentication: token.',
    })
})

test('an operation whose errors differ from the rest gets its own schema', async () => {
  const contract = withErrors(LIST_OF_TEXTS)
  contract.paths['/odd'] = {
    get: { responses: { ...ok(), default: { description: '', ...json(object({ reason: text })) } } },
  }
  const { request } = await serve(contract, {
    formatError: await writtenMapper(contract),
    security: { token: () => null },
  })
  expect(Object.keys((await request('/odd')).body)).toEqual(['reason'])
  expect(Object.keys((await request('/notes/1')).body)).toEqual(['errors'])
})

test('each mapper that init writes compiles, and so does a module that uses the hooks and the request', async () => {
  const files = {}
  for (const [index, [, schema]] of SHAPES.entries()) {
    const contract = await loadContract(contractFile(withErrors(schema)))
    files[`errors${index}.ts`] = handlerFiles(contract, false)['src/errors.ts']
    files['api.ts'] = generateTypes(contract)
  }
  files['module.ts'] = `import type { ErrorRequestHandler } from 'express'
    import helmet from 'helmet'
    import type { HandlerModule } from 'specbound'
    import type { Handlers, Security } from './api.ts'
    const getNote: Handlers['getNote'] = ({ method, url, ip, operationId, raw }) =>
      ({ status: 200, body: { text: method + url + ip + operationId.trim() + raw.get('x-tenant') } })
    const security: Security = { token: (id, { raw }) => (raw.secure ? { id } : null) }
    declare const onError: ErrorRequestHandler
    export default {
      handlers: { getNote },
      security,
      middleware: [helmet(), (req, res, next) => next(res.locals[req.path]), onError],
      aroundHandler: async (request, next) => (request.ip ? await next() : { status: 403 }),
      formatError: (problem, request) => (request.operationId ? { status: 422, body: [problem.title] } : undefined),
    } satisfies HandlerModule`
  files['wrong.ts'] = `import type { Handlers } from './api.ts'
    export const getNote: Handlers['getNote'] = ({ raw }) => raw.nothing`
  const modules = (name) => [join(projectRoot, 'node_modules', name)]
  const paths = {
    specbound: [join(projectRoot, 'src/index.ts')],
    express: modules('@types/express/index.d.ts'),
    helmet: modules('helmet/index.d.mts'),
  }
  const loose = {
    exactOptionalPropertyTypes: false,
    noPropertyAccessFromIndexSignature: false,
    noImplicitReturns: false,
  }
  const errors = await compile(files, { ...loose, target: 'es2023', lib: ['es2023'], paths })
  expect(Object.entries(errors).filter(([, text]) => text)).toEqual([
    ['wrong.ts', expect.stringContaining("'nothing'")],
  ])
})

const codes = async (contract, code) =>
  (await lintContract(contractFile(contract))).filter((each) => each.code === code)

test('lint names an error schema once, unless it describes a problem document', async () => {
  expect(await codes(withErrors(LIST_OF_TEXTS), 'own-error-schema')).toMatchObject([
    { remedy: expect.stringContaining('formatError') },
  ])
  const problem = withErrors(object({ type: text, title: text, status: integer }, ['title']))
  expect(await codes(problem, 'own-error-schema')).toEqual([])
  expect(handlerFiles(await loadContract(contractFile(problem)), false)).not.toHaveProperty(['src/errors.ts'])
})

test('lint suggests optional security for public operations that seem to be personalised', async () => {
  const get = (more) => ({ get: { responses: ok(), ...more } })
  const paths = {
    '/said': get({ description: 'Gets a profile. Auth is optional' }),
    '/refused': get({ responses: { ...ok(), 401: { description: '' } } }),
    '/header': get({ parameters: [{ name: 'Authorization', in: 'header', schema: text }] }),
    '/plain': get({ description: 'The author is optional.' }),
    '/done': get({ description: 'Auth is optional', security: [{}, { token: [] }] }),
    '/login': { post: { responses: { ...ok(), 401: { description: '' } } } },
  }
  const found = await codes({ paths, components: withErrors({}).components }, 'optional-security')
  expect(found.map(({ message }) => message.split(' ')[1])).toEqual(['/said', '/refused', '/header'])
  expect(found[0].remedy).toContain('security: [{}, { token: [] }]')
})
