import { asObject, asText } from '../../contract/json.ts'
import type { Contract, Operation, SecurityScheme } from '../../contract/model.ts'
import { resultSchema } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { escapeComponent } from '../../media/write-parameter.ts'
import { schemesOf } from '../credentials.ts'
import type { Exchange } from '../exchange.ts'
import type { Jar } from './jar.ts'

/** A scheme that a person can sign in by. */
export interface Way {
  name: string
  scheme: SecurityScheme
  /** The API's own operation that trades a password for a token. */
  issuer: Operation | undefined
}

const TOKEN_MEMBERS = ['access_token', 'accessToken', 'token']
const known = new WeakMap<Contract, Way[]>()

export function waysOf(contract: Contract): Way[] {
  let ways = known.get(contract)
  if (!ways) {
    ways = (contract.formats.includes('html') ? schemesOf(contract.operations) : []).flatMap((name) => {
      const scheme = contract.securitySchemes[name]
      return scheme && scheme.type !== 'mutualTLS' ? { name, scheme, issuer: issuerOf(contract, scheme) } : []
    })
    known.set(contract, ways)
  }
  return ways
}

/** The operation at a password flow's `tokenUrl`. Failing that, an open POST that takes a password and gives a token. */
function issuerOf({ operations, schemas, basePath }: Contract, scheme: SecurityScheme): Operation | undefined {
  if (scheme.type !== 'bearer') return undefined
  const open = operations.filter(
    ({ method, path, security }) =>
      method === 'POST' && !path.includes('{') && (security.length === 0 || security.some((each) => each.length === 0)),
  )
  const base = `http://host${basePath}/`
  if (scheme.tokenUrl !== undefined) {
    const path = URL.canParse(scheme.tokenUrl, base) && new URL(scheme.tokenUrl, base).pathname
    return open.find((operation) => basePath + operation.path === path || operation.path === scheme.tokenUrl)
  }
  const candidates = open.flatMap((operation) => {
    const [sent, given] = [operation.body?.content[0]?.schema, resultSchema(operation)].map(
      (schema) => shapeOf(schemas, schema ?? {}).properties,
    )
    const fits = sent?.has('password') && TOKEN_MEMBERS.some((name) => given?.has(name))
    return fits ? { operation, size: sent?.size ?? 0 } : []
  })
  // Registering may give a token too, but asks for more than signing in does.
  return candidates.sort((a, b) => a.size - b.size)[0]?.operation
}

/** Keeps the token in an issuer's answer. Gives whether there was one. */
export function keepToken(jar: Jar, contract: Contract, operation: Operation, data: unknown): boolean {
  const answer = asObject(data)
  const token = TOKEN_MEMBERS.map((name) => asText(answer[name])).find(Boolean)
  const age = answer.expires_in ?? answer.expiresIn
  const ways = token ? waysOf(contract).filter(({ issuer }) => issuer === operation) : []
  for (const { name } of ways) jar.setCredential(name, token, Number.isInteger(age) ? (age as number) : undefined)
  return ways.length > 0
}

/** Puts the browser's credentials where their schemes expect them, unless the request has its own there. */
export function presentCredentials(exchange: Exchange, contract: Contract, jar: Jar): void {
  const { headers } = exchange.req
  for (const { name, scheme } of waysOf(contract)) {
    const credential = jar.credential(name)
    if (credential === undefined || scheme.type === 'basic') continue
    exchange.varyOn('Cookie')
    if (scheme.type !== 'apiKey') {
      headers.authorization ??= `${scheme.type === 'http' ? scheme.scheme : 'Bearer'} ${credential}`
    } else if (scheme.in === 'header') headers[scheme.name.toLowerCase()] ??= credential
    else {
      const pairs = scheme.in === 'query' ? exchange.query : exchange.cookies
      if (!pairs.has(scheme.name)) pairs.set(scheme.name, [escapeComponent(credential)])
    }
  }
}

/** Forgets the credentials that a verifier has refused. Gives whether there were any. */
export function dropRefused({ callers }: Exchange, contract: Contract, jar: Jar): boolean {
  const refused = waysOf(contract).filter(({ name }) => jar.credential(name) && callers?.get(name) === null)
  for (const { name } of refused) jar.setCredential(name)
  return refused.length > 0
}
