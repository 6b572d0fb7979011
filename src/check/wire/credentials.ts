import type { Contract, Operation } from '../../contract/model.ts'
import type { Call } from '../exchange.ts'
import { type Secrets, variableFor } from './secrets.ts'

const SECRET_NAME = /auth|cookie|token|key|secret|session|passw|signature|credential/i
const FORGED = 'not-a-real-credential'

/** In the id or path of an operation that may end the run's own credentials. */
export const SIGNS_OUT = /(log|sign)[-_]?(out|off)|revoke/i

/** What goes with each request of one user. Headers are named in lower case. */
export interface Attached {
  headers: Record<string, string>
  query: Record<string, string>
}

export function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name)
}

export function needsCredentials({ security }: Operation): boolean {
  return security.length > 0 && security.every((requirement) => requirement.length > 0)
}

/** One user's headers and query: to send, to leave out, to forge, and to keep out of reports. */
export class Credentials {
  readonly #contract: Contract
  readonly #secrets: Secrets
  /** Starts the names of this user's shell variables. */
  readonly #prefix: string
  readonly #given: Attached
  #current: Attached

  constructor(contract: Contract, given: Attached, secrets: Secrets, prefix = '') {
    this.#contract = contract
    this.#secrets = secrets
    this.#prefix = prefix
    this.#given = { headers: given.headers, query: given.query }
    this.#current = this.#given
    this.#note(given)
  }

  /** Those of a second user, who gets none of this one's credentials. */
  forOtherUser(own: Attached): Credentials {
    const common = this.of('nobody')
    const merged = { headers: { ...common.headers, ...own.headers }, query: { ...common.query, ...own.query } }
    const other = new Credentials(this.#contract, merged, this.#secrets, 'OTHER_')
    // A header that tells two users apart is a credential, whatever it is called.
    for (const [name, value] of Object.entries(own.headers)) {
      const first = this.#given.headers[name]
      if (first === value) continue
      other.conceal(name, value)
      if (first !== undefined) this.conceal(name, first)
    }
    return other
  }

  /** What goes with a request. Headers that are no credentials, such as a tenant's name, always do. */
  of(as?: Call['as']): Attached {
    const choose = (given: Record<string, string>): Record<string, string> =>
      Object.fromEntries(
        Object.entries(given).flatMap(([name, value]) => {
          if (!as || !this.#isCredential(name)) return [[name, value]]
          return as === 'nobody' ? [] : [[name, forge(name, value)]]
        }),
      )
    return { headers: choose(this.#current.headers), query: choose(this.#current.query) }
  }

  /** Sends what a sign-in gave beside what the user gave, in place of what an earlier one gave. */
  use({ headers, query }: Partial<Attached>): void {
    const cookie = [this.#given.headers.cookie, headers?.cookie].filter(Boolean).join('; ')
    this.#current = {
      headers: { ...this.#given.headers, ...headers, ...(cookie && { cookie }) },
      query: { ...this.#given.query, ...query },
    }
    this.#note(this.#current)
  }

  /** Keeps a value out of reports. */
  conceal(name: string, value: string, shortest?: number): void {
    this.#secrets.add(name, value, variableFor(this.#prefix + name), shortest)
  }

  /** Whether there is anything that could be a credential. */
  get given(): boolean {
    const { headers, query } = this.#current
    return [...Object.keys(headers), ...Object.keys(query)].some((name) => this.#isCredential(name))
  }

  #note({ headers, query }: Attached): void {
    for (const [location, values] of [['header', headers] as const, ['query', query] as const]) {
      for (const [name, value] of Object.entries(values)) {
        this.#secrets.variables.push({ in: location, name, value, variable: variableFor(this.#prefix + name) })
        if (location === 'query' || this.#isCredential(name)) this.conceal(name, value)
      }
    }
  }

  #isCredential(name: string): boolean {
    const isKey = Object.values(this.#contract.securitySchemes).some(
      (scheme) => scheme.type === 'apiKey' && scheme.name.toLowerCase() === name.toLowerCase(),
    )
    return (isSecretName(name) && name !== 'idempotency-key') || isKey
  }
}

function forge(name: string, value: string): string {
  if (name === 'cookie') return value.replace(/=[^;]*/g, `=${FORGED}`)
  const scheme = name === 'authorization' ? (value.match(/^\S+ /)?.[0] ?? '') : ''
  return scheme + (/^basic /i.test(scheme) ? btoa(`nobody:${FORGED}`) : FORGED)
}
