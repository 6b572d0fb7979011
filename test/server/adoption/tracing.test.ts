import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api'
import { PrismaInstrumentation } from '@prisma/instrumentation'
import express from 'express'
import { expect, onTestFinished, test } from 'vitest'
import { Problem } from '../../../src/index.ts'
import { call, memoryLogger, serve } from '../../support/api.ts'
import { plainServer } from '../../support/client.ts'
import { openProjectDatabase, preparedDataDir } from '../../support/database.ts'
import { LIST_OF_TEXTS, withErrors } from '../../support/own-errors.ts'
import { httpInstrumentation, startTracing } from '../../support/tracing.ts'

const CONTRACT = { ...withErrors(LIST_OF_TEXTS), servers: [{ url: '/v1' }] }
const security = { token: () => null }
const traceId = '0af7651916cd43dd8448eb211c80319c'
const headers = { traceparent: `00-${traceId}-b7ad6b7169203331-01` }
const servers = (spans) => spans().filter(({ kind }) => kind === SpanKind.SERVER)

function getNote({ params, log }) {
  trace.getTracer('app').startSpan('work').end()
  log.info('working')
  if (params.id === 0) throw new Error('Broken.')
  return { status: 200, body: { text: 'a' } }
}

test.each([
  ['with HTTP instrumentation', () => [httpInstrumentation()]],
  ['with the SDK alone', () => []],
])(
  "a request has one span, with its route and operation, and its log lines have the trace's id, %s",
  async (_, parts) => {
    const logger = memoryLogger()
    const { request } = await serve(CONTRACT, { security, handlers: { getNote }, logger })
    const spans = startTracing(...parts())
    logger.lines.length = 0
    await request('/v1/notes/7', { headers })
    await expect.poll(() => servers(spans)).toHaveLength(1)
    const [span] = servers(spans)
    const { spanId } = span.spanContext()
    expect(span.name).toBe('GET /v1/notes/{id}')
    expect(span.attributes).toMatchObject({ 'http.route': '/v1/notes/{id}', 'openapi.operation.id': 'getNote' })
    expect(spans().find(({ name }) => name === 'work').parentSpanContext).toMatchObject({ traceId, spanId })
    const ids = { trace_id: traceId, span_id: spanId }
    expect(logger.lines).toMatchObject([
      { message: 'working', ...ids },
      { message: 'request', ...ids },
    ])

    await request('/v1/notes/0')
    await request('/nowhere')
    await expect.poll(() => servers(spans)).toHaveLength(3)
    const [, failed, missing] = servers(spans)
    expect(failed).toMatchObject({ status: { code: SpanStatusCode.ERROR }, events: [{ name: 'exception' }] })
    expect([missing.name, missing.attributes['http.route']]).toEqual(['GET', undefined])
  },
)

test("in an existing app, a route has the mount path's template, and other paths get no span", async () => {
  const spans = startTracing()
  const { api } = await serve(CONTRACT, { security, handlers: { getNote } })
  const origin = await plainServer(express().use('/t/:tenant', api.middleware))
  await call(`${origin}/t/acme/other`)
  await call(`${origin}/t/acme/v1/notes/1`)
  await expect.poll(() => servers(spans).map(({ name }) => name)).toEqual(['GET /t/{tenant}/v1/notes/{id}'])
})

test("database spans are children of their own request's span, and a transaction in aroundHandler holds its writes", async () => {
  const spans = startTracing(new PrismaInstrumentation())
  const { prisma, serverOptions, close } = await openProjectDatabase({ dataDir: await preparedDataDir() })
  onTestFinished(close)
  await prisma.$executeRaw`CREATE TABLE written (text text)`
  async function addNote({ body }) {
    await prisma.$executeRaw`INSERT INTO written VALUES (${body.text})`
    if (body.text === 'refused') throw new Problem(422)
    return { status: 200, body }
  }
  const aroundHandler = (_, next) => prisma.$transaction(next)
  const { request } = await serve(CONTRACT, {
    security,
    handlers: { addNote },
    aroundHandler,
    idempotency: serverOptions.idempotency,
  })
  const send = (text, headers) => request('/v1/notes', { json: { text }, headers })
  await Promise.all([
    send('a'),
    send('refused'),
    send('b', { 'idempotency-key': '1' }),
    send('refused', { 'idempotency-key': '2' }),
  ])
  expect(await prisma.$queryRaw`SELECT text FROM written ORDER BY text`).toEqual([{ text: 'a' }, { text: 'b' }])

  await expect.poll(() => servers(spans)).toHaveLength(4)
  const byId = new Map(spans().map((span) => [span.spanContext().spanId, span]))
  const rootOf = (span) => (span.parentSpanContext ? rootOf(byId.get(span.parentSpanContext.spanId)) : span)
  const inserts = spans().filter(({ attributes }) => attributes['db.query.text']?.startsWith('INSERT INTO written'))
  expect(new Set(inserts.map(rootOf))).toEqual(new Set(servers(spans)))
  expect(inserts).toHaveLength(4)
})
