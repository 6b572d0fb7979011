import { SetupError, suggest } from '../../contract/findings.ts'
import { type Logger, type Principal, SILENT_LOGGER } from '../handler.ts'
import { isHttpUrl } from './discovery.ts'
import type { TokenCheck, TokenRules } from './token.ts'

/** The options of `jwtVerifier`. */
export interface JwtOptions {
  /** The provider's URL, exactly as it is in the `iss` claim of its tokens. */
  issuer: string
  /** The name of this API at the provider. A token's `aud` claim must hold it, or one of them. */
  audience: string | readonly string[]
  /** The claim that holds the scopes, or a function that works them out. `scope`, or else `scp`, by default. */
  scopes?: string | ((claims: JwtPrincipal['claims']) => Scopes | Promise<Scopes>)
  /** The address of the provider's keys. By default it is discovered from `issuer`. */
  jwksUri?: string
  /** Seconds by which the provider's clock may differ from this one. 0 by default. */
  clockTolerance?: number
  /** Seconds that fetching the keys may take. 5 by default. */
  timeout?: number
}

type Scopes = string | readonly string[] | undefined

/** The principal that `jwtVerifier` returns for a valid token. */
export interface JwtPrincipal extends Principal {
  /** The `sub` claim. */
  id: string
  /** The token's scopes, as the `scopes` option reads them. */
  scopes: readonly string[]
  /** All of the token's claims. */
  // biome-ignore lint/suspicious/noExplicitAny: the claims are signed, and their shape is the provider's to choose
  claims: Record<string, any>
}

const OPTIONS = ['issuer', 'audience', 'scopes', 'jwksUri', 'clockTolerance', 'timeout']

/** A verifier for the access tokens of an OAuth 2 or OpenID Connect provider. It calls the provider at first use. */
export function jwtVerifier(
  options: JwtOptions,
): (token: string, request?: { readonly log: Logger }) => Promise<JwtPrincipal | null> {
  const rules = readRules(options ?? {})
  const { scopes = (claims) => claims.scope ?? claims.scp } = options
  let check: Promise<TokenCheck> | undefined
  return async (token, request) => {
    const log = request?.log ?? SILENT_LOGGER
    check ??= import('./token.ts').then(({ prepareTokenCheck }) => prepareTokenCheck(rules))
    const claims = await (await check)(token, log)
    if (typeof claims === 'string') {
      log.info({ issuer: rules.issuer, reason: claims }, 'A token was refused')
      return null
    }
    const granted = typeof scopes === 'string' ? claims[scopes] : await scopes(claims)
    return { id: claims.sub as string, scopes: scopeList(granted), claims }
  }
}

function scopeList(granted: unknown): string[] {
  const list: unknown[] = typeof granted === 'string' ? granted.split(' ') : Array.isArray(granted) ? granted : []
  return list.filter((scope): scope is string => typeof scope === 'string' && scope !== '')
}

/** An unset environment variable or a misspelt option must stop the start, and never switch a check off. */
function readRules(options: JwtOptions): TokenRules {
  const need = (isMet: boolean, message: string): void => {
    if (!isMet) throw new SetupError(`jwtVerifier ${message}`)
  }
  for (const name of Object.keys(options)) {
    need(OPTIONS.includes(name), `has no option "${name}". ${suggest(name, OPTIONS)}It takes ${OPTIONS.join(', ')}.`)
  }
  const { issuer, jwksUri, scopes, clockTolerance = 0, timeout = 5 } = options
  const audience = [options.audience].flat()
  const isName = (value: unknown): boolean => typeof value === 'string' && value !== ''
  need(jwksUri === undefined || isHttpUrl(jwksUri), 'needs `jwksUri` to be an http or https URL.')
  need(jwksUri ? isName(issuer) : isHttpUrl(issuer), "needs `issuer`: the provider's URL, as in its tokens' `iss`.")
  need(audience.length > 0 && audience.every(isName), "needs `audience`: this API's name, as in its tokens' `aud`.")
  need(/^(undefined|string|function)$/.test(typeof scopes), "needs `scopes` to be a claim's name or a function.")
  need(Number.isFinite(clockTolerance) && clockTolerance >= 0, 'needs `clockTolerance` to be a number of seconds.')
  need(Number.isFinite(timeout) && timeout > 0 && timeout <= 600, 'needs `timeout` to be up to 600 seconds.')
  return { issuer, audience, jwksUri, clockTolerance, timeout }
}
