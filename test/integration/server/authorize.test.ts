import { expect, test } from 'vitest'
import { jwtVerifier } from '../../../src/index.ts'
import { ok, serve } from '../../support/api.ts'
import { openPage } from '../../support/browser.ts'
import { startProvider } from '../../support/identity-provider.ts'

const oauth2 = (issuer) => ({
  type: 'oauth2',
  flows: {
    authorizationCode: { authorizationUrl: `${issuer}/auth`, tokenUrl: `${issuer}/token`, scopes: { read: '' } },
  },
})
const openIdConnect = (issuer) => ({
  type: 'openIdConnect',
  openIdConnectUrl: `${issuer}/.well-known/openid-configuration`,
})
/** As helmet does. */
const isolate = (_, res, next) => {
  res.setHeader('cross-origin-opener-policy', 'same-origin')
  next()
}

test.each([
  ['an oauth2 scheme', oauth2, 'read', []],
  ['an openIdConnect scheme, behind middleware that isolates windows', openIdConnect, 'openid', [isolate]],
])("Swagger UI's Authorize signs in with PKCE for %s", async (_, scheme, scope, middleware) => {
  const provider = await startProvider({ scopes: [scope] })
  const contract = {
    paths: { '/me': { get: { operationId: 'me', security: [{ login: [scope] }], responses: ok() } } },
    components: { securitySchemes: { login: scheme(provider.issuer) } },
  }
  const { origin } = await serve(contract, {
    handlers: { me: ({ principal }) => ({ status: 200, body: { id: principal.id } }) },
    security: { login: jwtVerifier({ issuer: provider.issuer, audience: 'notes' }) },
    middleware,
  })
  provider.allowRedirectTo(`${origin}/docs/oauth2-redirect.html`)

  const page = await openPage()
  await page.goto(`${origin}/docs/`)
  await page.locator('button.authorize').click()
  const form = page.locator('.auth-container', { hasText: /authorization_?code with PKCE/i })
  await form.locator('input[data-name=clientId]').fill('docs')
  await form.getByText('select all').click()
  await form.locator('button.authorize').click()
  await form.getByText('Logout').waitFor()
  await form.getByText('Close').click()
  await page.getByRole('button', { name: 'GET /me', exact: true }).click()
  await page.getByText('Try it out').click()
  const [response] = await Promise.all([page.waitForResponse(`${origin}/me`), page.locator('button.execute').click()])

  expect(await response.json()).toEqual({ id: 'ada' })
  expect(provider.requests.find((path) => path.startsWith('/auth?'))).toContain('code_challenge_method=S256')
})
