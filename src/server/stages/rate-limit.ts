import { LRUCache } from 'lru-cache'
import type { RateLimit } from '../../contract/model.ts'
import { quote } from '../credentials.ts'
import { digest } from '../digest.ts'
import type { Exchange } from '../exchange.ts'
import { callerAddress } from '../http/proxy.ts'
import { Problem } from '../problem.ts'
import type { Site } from '../site.ts'
import type { Usage } from '../stores/counters.ts'
import type { Identification } from './authenticate.ts'

/** Digests of credentials that were valid lately. It spares them a check of the budget, and never the verifier. */
const proven = new LRUCache<string, true>({ max: 10_000 })

/**
 * A known caller has a budget of their own; anyone else shares that of their address. Credentials that fail count
 * against a second budget of the address. While that is spent no new ones are even verified, since otherwise a 200
 * among the 429s would still tell a guesser that they had guessed right.
 */
export function prepareRateLimit(
  { runtime, contract }: Site,
  policy: RateLimit,
  identification: Identification | undefined,
): (exchange: Exchange) => Promise<void> {
  const { counters, settings } = runtime
  const name = quote(policy.name)
  const announced = `${name};q=${policy.limit};w=${policy.window}`

  function enforce(exchange: Exchange, { used, seconds }: Usage): void {
    exchange.headers['ratelimit-policy'] = announced
    exchange.headers.ratelimit = `${name};r=${Math.max(0, policy.limit - used)};t=${seconds}`
    if (used <= policy.limit) return
    const detail = `The limit is ${policy.limit} requests in ${policy.window} seconds. Try again in ${seconds}.`
    throw new Problem(429, detail, { headers: { 'retry-after': String(seconds) } })
  }

  return async (exchange) => {
    const address = callerAddress(exchange.req, settings)
    const presented = identification?.presented(exchange)
    let key = `address ${address}`
    if (presented) {
      const credentials = digest(JSON.stringify([...presented]))
      key = `failures ${address}`
      if (!proven.has(credentials)) {
        const failures = await counters.peek(contract.title, policy, key)
        if (failures.used >= policy.limit) enforce(exchange, { ...failures, used: failures.used + 1 })
      }
      await identification?.identify(exchange, presented)
      if (exchange.callerKey) proven.set(credentials, true)
      else proven.delete(credentials)
    }
    if (presented && !exchange.callerKey && exchange.operation?.security.length === 0) {
      // A public operation serves them as anonymous, so bad credentials must not buy a second budget.
      await counters.add(contract.title, policy, key)
      key = `address ${address}`
    }
    // On a public operation with a limit of its own, such as a login, each new account would buy another budget.
    const byAddress = exchange.operation?.security.length === 0 && policy.name !== 'default'
    const caller = byAddress ? `address ${address}` : (exchange.callerKey ?? key)
    enforce(exchange, await counters.add(contract.title, policy, caller))
  }
}
