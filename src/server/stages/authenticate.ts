import type { Operation } from '../../contract/model.ts'
import { challengeFor, credentialOf, headerOf, meets, quote, schemesOf, scopesOf } from '../credentials.ts'
import { digest } from '../digest.ts'
import type { Exchange } from '../exchange.ts'
import type { Principal } from '../handler.ts'
import { Problem } from '../problem.ts'
import { Details } from '../request.ts'
import type { Site } from '../site.ts'

/** Credentials by the name of their scheme. */
export type Presented = Map<string, unknown>

/** Finds out who is calling, and refuses nobody: the rate limit needs to know first. */
export interface Identification {
  presented(exchange: Exchange): Presented | undefined
  identify(exchange: Exchange, presented: Presented): Promise<void>
}

/** `linked` are the operations that this one's links lead to: a caller sees only the links that they may follow. */
export function prepareIdentification(
  site: Site,
  operation: Operation,
  linked: Operation[],
): Identification | undefined {
  const { securitySchemes } = site.contract
  const shaping = schemesOf([operation, ...linked])
  const names = operation.rateLimit && shaping.length === 0 ? [...site.verifiers.keys()] : shaping
  const schemes = names.flatMap((name) => (securitySchemes[name] ? [{ name, scheme: securitySchemes[name] }] : []))
  if (schemes.length === 0) return undefined
  const varies = shaping.length > 0 ? [...new Set(schemes.flatMap(({ scheme }) => headerOf(scheme) ?? []))] : []

  return {
    presented(exchange) {
      for (const header of varies) exchange.varyOn(header)
      let found: Presented | undefined
      for (const { name, scheme } of schemes) {
        const credential = credentialOf(exchange, scheme)
        if (credential !== undefined) found = (found ?? new Map()).set(name, credential)
      }
      if (found && shaping.length > 0) exchange.personal = true
      return found
    },
    async identify(exchange, presented) {
      exchange.callers = new Map()
      const request = new Details(exchange)
      for (const [name, credential] of presented) {
        const principal =
          credential === null ? null : checked(name, await site.verifiers.get(name)?.(credential, request))
        exchange.callers.set(name, principal)
        if (principal) exchange.callerKey ??= keyOf(principal, name, credential)
      }
    },
  }
}

function checked(scheme: string, result: unknown): Principal | null {
  if (!result) return null
  if (typeof result === 'object' && !(result instanceof Error)) return result as Principal
  throw new TypeError(`The verifier for "${scheme}" must return an object such as { id, scopes }, or null.`)
}

/** The scheme is part of the key, since user 1 of one scheme need not be client 1 of another. */
function keyOf({ id }: Principal, scheme: string, credential: unknown): string {
  return id === undefined || id === null ? `credential ${digest(JSON.stringify(credential))}` : `${scheme} ${id}`
}

/** Lets the caller in by the first alternative that they meet, or answers 401 or 403. */
export function prepareAuthentication(
  { contract }: Site,
  operation: Operation,
): ((exchange: Exchange) => void) | undefined {
  const alternatives = operation.security.filter((requirement) => requirement.length > 0)
  if (alternatives.length === 0) return undefined
  const optional = alternatives.length < operation.security.length
  const schemes = schemesOf([operation])
  const refusal = (status: number, detail: string, bearerError?: string): Problem =>
    new Problem(status, detail, { headers: { 'www-authenticate': challengeFor(contract, schemes, bearerError) } })

  return (exchange) => {
    const { callers } = exchange
    const met = alternatives.find((requirement) => meets(requirement, callers))
    if (met) {
      exchange.principal = combine(met.map(({ scheme }) => callers?.get(scheme) as Principal))
      return
    }
    const invalid = schemes.some((scheme) => callers?.get(scheme) === null)
    const known = alternatives.find((requirement) => requirement.every(({ scheme }) => callers?.get(scheme)))
    if (optional && (known || !invalid)) return
    if (known) {
      const scopes = known.flatMap((need) => need.scopes).join(' ')
      throw refusal(
        403,
        `This operation requires the scopes: ${scopes}.`,
        `, error="insufficient_scope", scope=${quote(scopes)}`,
      )
    }
    if (invalid) throw refusal(401, 'The credentials are not valid.', ', error="invalid_token"')
    const ways = alternatives.map((requirement) => requirement.map(({ scheme }) => scheme).join(' and '))
    throw refusal(401, `This operation requires authentication: ${ways.join(', or ')}.`)
  }
}

/** Where several schemes must hold, the first one's members win and the scopes are those of all. */
function combine(principals: Principal[]): Principal {
  if (principals.length === 1) return principals[0] as Principal
  return Object.assign({}, ...principals.toReversed(), { scopes: [...new Set(principals.flatMap(scopesOf))] })
}
