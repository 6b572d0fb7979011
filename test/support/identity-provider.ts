import { generateKeyPairSync, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { SignJWT } from 'jose'
import Provider from 'oidc-provider'
import { onTestFinished } from 'vitest'

export function signingKey(kid = randomUUID()) {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
  return { kid, privateKey, publicKey, jwk: { ...privateKey.export({ format: 'jwk' }), kid } }
}

let firstKey

/**
 * Runs oidc-provider on loopback until the test ends. Each of `clients` gets tokens whose `sub` is its own name.
 * `allowRedirectTo` adds the public client "docs", which must use PKCE. Whoever it sends to sign in becomes "ada".
 */
export async function startProvider({ audience = 'notes', scopes = [], clients = ['ada', 'bob'], claims } = {}) {
  firstKey ??= signingKey()
  let [keys, redirectUri, provider, handle] = [[firstKey]]
  const server = createServer((req, res) => {
    self.requests.push(req.url)
    if (self.outage) self.outage(req, res)
    else if (req.url.startsWith('/interaction/')) signIn(req, res)
    else handle(req, res)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => self.stop())
  const issuer = `http://127.0.0.1:${server.address().port}`

  async function signIn(req, res) {
    const grant = new provider.Grant({ accountId: 'ada', clientId: 'docs' })
    const { params } = await provider.interactionDetails(req, res)
    grant.addOIDCScope('openid')
    grant.addResourceScope('urn:api', params.scope)
    await provider.interactionFinished(req, res, {
      login: { accountId: 'ada' },
      consent: { grantId: await grant.save() },
    })
  }

  function configure() {
    const machine = { client_secret: 'secret', grant_types: ['client_credentials'], response_types: [] }
    const docs = { client_id: 'docs', token_endpoint_auth_method: 'none', redirect_uris: [redirectUri] }
    provider = new Provider(issuer, {
      clients: [...clients.map((client_id) => ({ client_id, ...machine })), ...(redirectUri ? [docs] : [])],
      jwks: { keys: keys.map(({ jwk }) => jwk) },
      cookies: { keys: ['test'] },
      ttl: { ClientCredentials: 3600, AccessToken: 3600, IdToken: 3600, Grant: 600, Interaction: 600, Session: 600 },
      pkce: { required: () => true },
      clientBasedCORS: () => true,
      findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
      extraTokenClaims: (_, token) => claims?.(token.accountId ?? token.clientId),
      features: {
        devInteractions: { enabled: false },
        clientCredentials: { enabled: true },
        resourceIndicators: {
          enabled: true,
          defaultResource: () => 'urn:api',
          useGrantedResource: () => true,
          getResourceServerInfo: () => ({ audience, scope: scopes.join(' '), accessTokenFormat: 'jwt' }),
        },
      },
    })
    handle = provider.callback()
  }

  const self = {
    issuer,
    /** The paths that were asked for. */
    requests: [],
    /** Set it to a request listener, which then answers in the provider's place. */
    outage: undefined,
    get key() {
      return keys[0]
    },
    /** An access token from the token endpoint. */
    async token(client = clients[0], scope = scopes.join(' ')) {
      const response = await fetch(`${issuer}/token`, {
        method: 'POST',
        headers: { authorization: `Basic ${btoa(`${client}:secret`)}` },
        body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
      })
      if (!response.ok) throw new Error(await response.text())
      return (await response.json()).access_token
    },
    /** A token that the provider would not issue, such as an expired one. A claim that is undefined is left out. */
    sign(changes = {}, header = {}, key = keys[0].privateKey) {
      const payload = { iss: issuer, aud: audience, sub: 'ada', exp: Math.floor(Date.now() / 1000) + 3600, ...changes }
      return new SignJWT(payload).setProtectedHeader({ alg: 'RS256', kid: keys[0].kid, ...header }).sign(key)
    },
    /** Signs with a new key from now on. */
    rotate({ keepOld = true } = {}) {
      keys = [signingKey(), ...(keepOld ? keys : [])]
      configure()
    },
    allowRedirectTo(uri) {
      redirectUri = uri
      configure()
    },
    stop() {
      server.close()
      server.closeAllConnections()
    },
  }
  configure()
  return self
}
