import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { SpanKind } from '@opentelemetry/api'
import { expect, onTestFinished, test, vi } from 'vitest'
import { call, startApi } from '../support/api.ts'
import { plainServer } from '../support/client.ts'
import { folderWith, projectRoot } from '../support/files.ts'
import { startProvider } from '../support/identity-provider.ts'
import { httpInstrumentation, startTracing } from '../support/tracing.ts'

const page = readFileSync(join(projectRoot, 'docs/guides/adopting.md'), 'utf8')
const files = [...page.matchAll(/^```(?:js|yaml)\n(?:\/\/|#) (\S+)\n(.*?)^```$/gms)].map(([, name, text]) => [
  name,
  text,
])

/** Starts one of the guide's three programs, and gives its origin. */
async function start(program, issuer) {
  vi.stubEnv('ISSUER', issuer)
  onTestFinished(() => vi.unstubAllEnvs())
  const folder = folderWith({ ...Object.fromEntries(files), 'package.json': { type: 'module' } })
  symlinkSync(join(projectRoot, 'node_modules'), join(folder, 'node_modules'))
  const exported = (await import(join(folder, program))).default
  if (typeof exported === 'function') return plainServer(exported)
  return (await startApi({ contract: join(folder, 'openapi.yaml'), ...exported })).origin
}

test.each(['before.js', 'between.js', 'after.js'])("the API's black-box tests pass on %s", async (program) => {
  const provider = await startProvider({ audience: 'notes', scopes: ['read', 'write'] })
  const spans = startTracing(httpInstrumentation())
  const origin = await start(program, provider.issuer)
  const [writer, reader] = [await provider.token('ada', 'write'), await provider.token('bob', 'read')]
  const send = (path, { token = writer, tenant = 'acme', headers, ...init } = {}) =>
    call(origin + path, { ...init, headers: { authorization: `Bearer ${token}`, 'x-tenant': tenant, ...headers } })
  const outcome = async (path, init) => {
    const { status, body, headers } = await send(path, init)
    expect(headers).toMatchObject({
      'x-frame-options': 'SAMEORIGIN',
      'content-type': expect.stringMatching(/^application\/json/),
    })
    return [status, body]
  }
  const error = (status, message) => [status, { error: { status, message } }]

  const note = { id: 1, text: 'Hello', author: 'ada' }
  expect(await outcome('/notes', { json: { text: 'Hello' } })).toEqual([201, note])
  expect(await outcome('/notes/1', { token: reader })).toEqual([200, note])
  expect(await outcome('/notes/1', { tenant: 'globex' })).toEqual(error(404, 'There is no such note.'))
  expect(await outcome('/notes/1', { tenant: 'initech' })).toEqual(error(400, 'There is no such tenant.'))
  expect(await outcome('/notes', { json: { text: 1 } })).toEqual(error(422, 'The request is not valid.'))
  expect(await outcome('/notes', { json: { text: 'a' }, token: reader })).toEqual(error(403, 'You may only read.'))
  for (const token of ['nonsense', await provider.sign({ exp: 1 }), await provider.sign({ aud: 'other' })])
    expect(await outcome('/notes/1', { token })).toEqual(error(401, 'Sign in first.'))

  // Large bodies arrive in pieces, so these requests overlap.
  const tenants = ['acme', 'globex', 'acme', 'globex']
  const added = await Promise.all(
    tenants.map((tenant) => send('/notes', { tenant, json: { text: tenant.repeat(15_000) } })),
  )
  for (const [index, tenant] of tenants.entries())
    expect((await send(`/notes/${added[index].body.id}`, { tenant })).body.text).toBe(tenant.repeat(15_000))

  const traceId = '0af7651916cd43dd8448eb211c80319c'
  await send('/notes/1', { headers: { traceparent: `00-${traceId}-b7ad6b7169203331-01` } })
  const traced = () => spans().filter((span) => span.kind === SpanKind.SERVER && span.spanContext().traceId === traceId)
  await expect.poll(traced).toMatchObject([{ name: program === 'before.js' ? 'GET' : 'GET /notes/{id}' }])
})
