import { asObject, asText, isObject } from '../../contract/json.ts'
import type { SecurityScheme } from '../../contract/model.ts'
import { plainName } from '../../contract/resources/collections.ts'
import type { Run } from '../run.ts'
import type { Attached } from '../wire/credentials.ts'
import type { Received } from '../wire/transport.ts'

/** What a sign-in gave. */
export interface Grant {
  token?: string
  cookie?: string
  /** In milliseconds. */
  lifetime?: number
}

/** The likeliest first. */
const TOKEN_FIELDS = [
  /^accesstoken$/,
  /^(auth|bearer|session|api|jwt|user)?token$/,
  /^(jwt|access|idtoken)$/,
  /^(apikey|key|sessionid|session)$/,
]
const DEEPEST = 3

/** Finds the token in the response to a sign-in, also inside a wrapper, or in a header or a cookie. */
export function grantIn({ headers, cookies = [], bytes, data }: Received & { data: unknown }): Grant | undefined {
  const fields = fieldsWithin(data, DEEPEST)
  const inField = TOKEN_FIELDS.flatMap((pattern) => fields.filter(([name]) => pattern.test(name)))
    .map(([, value]) => asText(value))
    .find(Boolean)
  const inHeader = Object.entries(headers).find(([name]) =>
    /^(authorization|(x-)?(auth|access)-token)$/.test(name),
  )?.[1]
  const whole = headers['content-type']?.startsWith('text/plain') ? bytes.toString().trim() : asText(data)
  const token = (inField ?? inHeader ?? whole)?.replace(/^(bearer|token|jwt) /i, '').match(/^[!-~]+$/)?.[0]
  const cookie = cookies.flatMap((each) => each.match(/^[^=;]+=[^;]+/) ?? []).join('; ') || undefined
  const seconds = Number(fields.find(([name]) => name === 'expiresin')?.[1]) || (token && lifetimeOfJwt(token))
  return token || cookie ? { token, cookie, lifetime: seconds && seconds > 0 ? seconds * 1000 : undefined } : undefined
}

function fieldsWithin(value: unknown, depth: number): [string, unknown][] {
  const entries = Object.entries(asObject(value))
  const inner = entries.filter(([name, member]) => depth > 1 && isObject(member) && !/refresh/i.test(name))
  return [
    ...entries.map(([name, member]): [string, unknown] => [plainName(name), member]),
    ...inner.flatMap(([, member]) => fieldsWithin(member, depth - 1)),
  ]
}

/** Counted from `iat` where there is one, so that the two clocks need not agree. */
function lifetimeOfJwt(token: string): number | undefined {
  try {
    const { exp, iat = Date.now() / 1000 } = JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString())
    return exp - iat
  } catch {
    return undefined
  }
}

/** The ways in which the contract's security schemes could take a grant, those of the most used scheme first. */
export function waysToSend({ contract, credentials }: Run, { token, cookie }: Grant): Partial<Attached>[] {
  const used = contract.operations.flatMap(({ security }) => security.flat().map(({ scheme }) => scheme))
  const count = (name: string): number => used.filter((each) => each === name).length
  const schemes = [...new Set(used)]
    .sort((a, b) => count(b) - count(a))
    .flatMap((name) => contract.securitySchemes[name] ?? [])
  const authorization = (prefix: string): Partial<Attached> => ({
    headers: { authorization: `${prefix} ${token}`.trim() },
  })
  const waysOf = (scheme: SecurityScheme): Partial<Attached>[] => {
    if (scheme.type === 'apiKey' && scheme.in === 'cookie') {
      return [{ headers: { cookie: cookie ?? `${scheme.name}=${token}` } }]
    }
    if (!token || scheme.type === 'basic' || scheme.type === 'mutualTLS') return []
    if (scheme.type !== 'apiKey') return [authorization(scheme.type === 'http' ? scheme.scheme : 'Bearer')]
    if (scheme.in === 'query') return [{ query: { [scheme.name]: token } }]
    if (scheme.name.toLowerCase() !== 'authorization') return [{ headers: { [scheme.name.toLowerCase()]: token } }]
    // Only the description can say what goes before a token in an API key called Authorization.
    const described = scheme.description?.match(/[:`'"] ?(Bearer|Token|JWT) /)?.[1]
    return [...new Set([described ?? 'Bearer', 'Bearer', 'Token', 'JWT', ''])].map(authorization)
  }
  const ways = schemes.flatMap(waysOf)
  // What the user gave, such as the key of an application, keeps its place if the token has another.
  const given = credentials.of()
  const isFree = ({ headers = {}, query = {} }: Partial<Attached>): boolean =>
    Object.keys(headers).every((name) => name === 'cookie' || !(name in given.headers)) &&
    Object.keys(query).every((name) => !(name in given.query))
  if (ways.length === 0) return [token ? authorization('Bearer') : { headers: { cookie: cookie as string } }]
  return [...ways.filter(isFree), ...ways.filter((way) => !isFree(way))]
}
