import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { generateTypes } from '../../../src/generate/handler-types.ts'
import { compile, modelOf } from '../../generate/compiler.ts'
import { call } from '../../support/api.ts'
import { buildIn, startBuilt } from '../../support/build.ts'
import { folderWith, projectRoot } from '../../support/files.ts'
import { startProvider } from '../../support/identity-provider.ts'

const page = readFileSync(join(projectRoot, 'docs/authentication.md'), 'utf8')
const [contract, handlers] = [...page.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, code]) => code)

test("the manual's example takes a provider's tokens in a built server", { timeout: 180_000 }, async () => {
  const provider = await startProvider({ scopes: ['notes:read'], claims: (id) => ({ email: `${id}@example.com` }) })
  const project = folderWith({ 'package.json': { type: 'module' }, 'api.yaml': contract, 'handlers.js': handlers })
  const { dist } = await buildIn(project, ['api.yaml', '--handlers', 'handlers.js'])
  const { url } = await startBuilt(dist, { ISSUER: provider.issuer })
  const me = await call(`${url}/me`, { headers: { authorization: `Bearer ${await provider.token()}` } })
  expect(me.body).toEqual({ id: 'ada', email: 'ada@example.com' })
})

test('the verifier fits the generated types, with the default principal or its own', async () => {
  const module = `import { type JwtPrincipal, jwtVerifier } from 'specbound'
    import type { Handlers, Security } from './api.ts'
    const login = jwtVerifier({ issuer: '', audience: '', scopes: (claims) => claims.realm_access?.roles })
    export const plain: Security = { login }
    export const own: Security<JwtPrincipal> = { login: (token, request) => login(token, request) }
    export const getMe: Handlers<JwtPrincipal>['getMe'] = ({ principal }) => ({ status: 200, body: principal.claims })`
  const files = {
    'api.ts': generateTypes(await modelOf(contract)),
    'module.ts': module,
    'entry.ts': ['handler', 'jwt/verifier']
      .map((file) => `export * from '${projectRoot}src/server/${file}.ts'`)
      .join('\n'),
  }
  const relaxed = { exactOptionalPropertyTypes: false, noPropertyAccessFromIndexSignature: false, lib: ['es2023'] }
  const errors = await compile(files, { ...relaxed, paths: { specbound: ['./entry.ts'] } })
  expect(Object.values(errors).join('')).toBe('')
})
