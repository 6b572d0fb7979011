import { SetupError } from '../contract/findings.ts'
import type { Contract, Operation } from '../contract/model.ts'
import { credentialOf, schemesOf } from '../server/credentials.ts'
import { digest } from '../server/digest.ts'
import type { Exchange } from '../server/exchange.ts'
import type { Implementation } from '../server/options.ts'
import type { Site } from '../server/site.ts'
import { prepareAuthentication } from '../server/stages/authenticate.ts'

/** The schemes that have no verifier. Throws a `SetupError` unless they may be left to the upstream. */
export function unverifiedSchemes(
  contract: Contract,
  { security, handlers }: Implementation,
  mayLeave: boolean,
): string[] {
  const missing = schemesOf(contract.operations).filter((scheme) => security?.[scheme] === undefined)
  const faults = missing.flatMap((scheme) => {
    const secured = contract.operations.filter((operation) => schemesOf([operation]).includes(scheme))
    const fix = `Add \`security: { ${JSON.stringify(scheme)}: async (credential) => principalOrNull }\` to the module of --handlers`
    const handled = secured.find(({ id }) => handlers?.[id] !== undefined)
    if (handled)
      return `The handler ${handled.id} needs a verifier for "${scheme}", since the upstream never sees its requests. ${fix}.`
    if (mayLeave) return []
    return (
      `The security scheme "${scheme}" protects ${secured[0]?.id}, but has no verifier. ${fix}, ` +
      'or give --upstream-auth if the upstream checks credentials itself.'
    )
  })
  if (faults.length > 0) throw new SetupError(faults.join('\n'))
  return missing
}

/** Gives a digest of all of a request's credentials, valid or not, if it has any. */
export function prepareClientDigest({ securitySchemes }: Contract): (exchange: Exchange) => string | undefined {
  const keys = Object.values(securitySchemes).filter(({ type }) => type === 'apiKey' || type === 'mutualTLS')
  return (exchange) => {
    const { authorization } = exchange.req.headers
    if (authorization === undefined && keys.length === 0) return undefined
    const all = [authorization, ...keys.map((scheme) => rawCredential(exchange, scheme))]
    return all.some((each) => each !== undefined) ? digest(JSON.stringify(all)) : undefined
  }
}

/** As it was sent, since the upstream may be able to read a key that the gateway cannot. */
function rawCredential(exchange: Exchange, scheme: Contract['securitySchemes'][string]): unknown {
  if (scheme.type !== 'apiKey' || scheme.in === 'header') return credentialOf(exchange, scheme)
  return (scheme.in === 'query' ? exchange.query : exchange.cookies).get(scheme.name)
}

/** Enforces the schemes that have verifiers, and takes the others as met. Undefined if there are no others. */
export function prepareSharedAuthentication(
  site: Site,
  operation: Operation,
  upstreamSchemes: readonly string[],
): ((exchange: Exchange) => void) | undefined {
  if (upstreamSchemes.length === 0) return undefined
  const { contract } = site
  const isOwn = ({ scheme }: { scheme: string }): boolean => !upstreamSchemes.includes(scheme)
  const security = operation.security.map((requirement) => requirement.filter(isOwn))
  const authenticate = prepareAuthentication(site, { ...operation, security })
  const scopes = contract.operations.flatMap((each) => each.security.flat().flatMap((need) => need.scopes))
  const presumed = { id: '', scopes: [...new Set(scopes)] }
  const clientOf = prepareClientDigest(contract)

  return (exchange) => {
    authenticate?.(exchange)
    // This comes after the rate limit, where made-up credentials must not buy a budget of their own.
    const presented = upstreamSchemes.filter((scheme) => exchange.callers?.has(scheme))
    if (presented.length === 0) return
    // The client is shown the links that its credentials may open, and its idempotency keys are its own.
    for (const scheme of presented) exchange.callers?.set(scheme, presumed)
    exchange.principal ??= presumed
    exchange.callerKey = `credential ${clientOf(exchange)}`
  }
}
