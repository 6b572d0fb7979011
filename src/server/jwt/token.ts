import { type CryptoKey, compactVerify, decodeProtectedHeader, errors, UnsecuredJWT } from 'jose'
import type { JsonObject } from '../../contract/json.ts'
import type { Logger } from '../handler.ts'
import { type KeySet, ProviderKeys } from './provider-keys.ts'

export interface TokenRules {
  issuer: string
  audience: string[]
  jwksUri: string | undefined
  /** In seconds, as is `timeout`. */
  clockTolerance: number
  timeout: number
}

/** Gives the claims of a valid token, or the reason why it is not valid. */
export type TokenCheck = (token: string, log: Logger) => Promise<JsonObject | string>

/** Public-key algorithms only: with an HMAC, anyone who has the public key could sign (RFC 8725, 2.1). */
const ALGORITHMS = /^((RS|PS|ES)(256|384|512)|EdDSA|Ed25519)$/
const UNSECURED_HEADER = Buffer.from('{"alg":"none"}').toString('base64url')

export function prepareTokenCheck(rules: TokenRules): TokenCheck {
  const keys = new ProviderKeys(rules.issuer, rules.jwksUri, Math.ceil(rules.timeout * 1000))
  return async (token, log) => {
    // The claims come first, so that an expired or foreign token is refused without asking the provider.
    const claims = unverifiedClaims(token, rules)
    if (typeof claims === 'string') return claims
    const isSigned = await keys.use((set) => isSignedBy(set, token), log)
    if (isSigned === undefined) return "None of the provider's keys matches it."
    return isSigned ? claims : 'Its signature is not valid.'
  }
}

function unverifiedClaims(token: string, { issuer, audience, clockTolerance }: TokenRules): JsonObject | string {
  try {
    const parts = token.split('.')
    if (parts.length !== 3) return 'It is not a signed JWT.'
    const { alg, crit } = decodeProtectedHeader(token)
    if (typeof alg !== 'string' || !ALGORITHMS.test(alg)) return 'It is not signed with a public-key algorithm.'
    if (crit !== undefined) return 'Its header has a critical extension.'
    // This is jose's only way to check claims apart from the signature.
    const options = { issuer, audience, clockTolerance, requiredClaims: ['exp'] }
    const { payload } = UnsecuredJWT.decode(`${UNSECURED_HEADER}.${parts[1]}.`, options)
    return typeof payload.sub === 'string' && payload.sub !== '' ? payload : 'It has no "sub" claim.'
  } catch (error) {
    if (error instanceof errors.JWTExpired) return 'It has expired.'
    if (!(error instanceof errors.JWTClaimValidationFailed)) return 'It is not a signed JWT.'
    const { claim, payload, reason } = error
    if (reason === 'missing') return `It has no "${claim}" claim.`
    const expected = claim === 'iss' ? [issuer] : claim === 'aud' ? audience : undefined
    if (!expected) return `Its "${claim}" claim is in the future, or is not a time.`
    return `Its "${claim}" is ${JSON.stringify(payload[claim]).slice(0, 200)}, not "${expected.join('" or "')}".`
  }
}

/** Undefined when the token may be signed by a key that is newer than the set. */
async function isSignedBy(set: KeySet, token: string): Promise<boolean | undefined> {
  const header = decodeProtectedHeader(token)
  const candidates: CryptoKey[] = []
  try {
    candidates.push(await set(header))
  } catch (error) {
    if (error instanceof errors.JWKSMultipleMatchingKeys) for await (const key of error) candidates.push(key)
  }
  for (const key of candidates) if (await compactVerify(token, key).catch(() => false)) return true
  return candidates.length > 0 && header.kid !== undefined ? false : undefined
}
