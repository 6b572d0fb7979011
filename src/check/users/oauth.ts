import { SetupError } from '../../contract/findings.ts'
import { asObject } from '../../contract/json.ts'
import type { Run } from '../run.ts'
import { type Received, transport } from '../wire/transport.ts'
import type { SignInFields } from './requests.ts'

export type TokenResponse = Received & { data: unknown }

/** Fields without a password are a client's own. */
export function isClient(fields: SignInFields): boolean {
  return 'client_id' in fields && !('password' in fields)
}

/**
 * The token endpoint of a flow: the user's, or the contract's if that is on the origin under test. A host that only the
 * contract names is never sent a secret.
 */
export function tokenUrlOf(run: Run, fields: SignInFields): URL | undefined {
  const { tokenUrl, origin, basePath } = run.settings
  if (tokenUrl) return tokenUrl
  const base = `${origin}${basePath}/`
  const urls = flowsFor(run, fields).flatMap(({ url }) => (URL.canParse(url, base) ? new URL(url, base) : []))
  const own = urls.find((url) => url.origin === origin)
  if (own || !urls[0]) return own
  throw new SetupError(
    `The contract's token URL is on ${urls[0].origin}, which is not the origin under test. To call it, name it with --token-url.`,
  )
}

function flowsFor({ contract }: Run, fields: SignInFields): { scheme: string; url: string }[] {
  const wanted = isClient(fields) ? 'clientCredentials' : 'password'
  return Object.entries(contract.securitySchemes).flatMap(([scheme, declared]) =>
    (declared.type === 'bearer' ? (declared.flows ?? []) : []).flatMap(({ name, urls }) =>
      name === wanted && urls.tokenUrl ? { scheme, url: urls.tokenUrl } : [],
    ),
  )
}

/** The client credentials grant or the password grant (RFC 6749, 4.4 and 4.3). Redirects are not followed. */
export async function requestToken(run: Run, url: URL, fields: SignInFields): Promise<TokenResponse> {
  const { client_id: id, client_secret: secret, ...rest } = fields
  const form = { grant_type: isClient(fields) ? 'client_credentials' : 'password', ...rest }
  const scope = isClient(fields) && !('scope' in fields) ? neededScopes(run) : ''
  const send = async (more: SignInFields): Promise<TokenResponse> => {
    const inBody = { ...form, ...more, ...(id !== undefined && { client_id: id }) }
    if (id === undefined || secret === undefined) return post(run, url, inBody)
    // Every server must take Basic, with both parts form-encoded (2.3.1), yet some take only the body.
    const authorization = `Basic ${btoa([id, secret].map(encodeURIComponent).join(':'))}`
    run.credentials.conceal('authorization', authorization)
    const response = await post(run, url, { ...form, ...more }, { authorization })
    const isClientRefused = [400, 401, 403, 422].includes(response.status) && !isScopeRefused(response)
    return isClientRefused ? post(run, url, { ...inBody, client_secret: secret }) : response
  }
  const response = await send(scope ? { scope } : {})
  return scope && isScopeRefused(response) ? send({}) : response
}

function isScopeRefused({ data }: TokenResponse): boolean {
  return asObject(data).error === 'invalid_scope'
}

function neededScopes({ contract, settings }: Run): string {
  const needs = contract.operations
    .filter((each) => !settings.excluded.has(each))
    .flatMap(({ security }) => security.flat())
  const ofTokens = needs.filter(({ scheme }) => contract.securitySchemes[scheme]?.type === 'bearer')
  return [...new Set(ofTokens.flatMap(({ scopes }) => scopes))].join(' ')
}

async function post(run: Run, url: URL, form: SignInFields, more: Record<string, string> = {}): Promise<TokenResponse> {
  const { origin, timeout } = run.settings
  // The headers that the user gave are for the API alone.
  const common = url.origin === origin ? run.credentials.of('nobody').headers : {}
  const headers = {
    ...common,
    accept: 'application/json',
    'content-type': 'application/x-www-form-urlencoded',
    ...more,
  }
  const body = Buffer.from(String(new URLSearchParams(form)))
  const sent = { method: 'POST', origin: url.origin, target: url.pathname + url.search, headers, body }
  const received = await transport(sent, timeout)
  try {
    return { ...received, data: JSON.parse(received.bytes.toString()) }
  } catch {
    return { ...received, data: undefined }
  }
}
