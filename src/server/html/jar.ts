import { randomUUID } from 'node:crypto'
import { TLSSocket } from 'node:tls'
import { parse, serialize } from 'cookie'
import type { Contract } from '../../contract/model.ts'
import { digest } from '../digest.ts'
import type { Exchange } from '../exchange.ts'
import { Problem } from '../problem.ts'

export const COOKIE_PREFIX = 'specbound-'
/** Of a name and value together. Browsers drop a longer cookie without a word (RFC 6265, 6.1). */
const LONGEST_COOKIE = 4096
/** In seconds. It is for the page that a form leads to, and no later one. */
const NOTICE_AGE = 30

/** All that the pages remember. It is in the browser, so any instance of the server can answer the next request. */
export class Jar {
  /** The values for `Set-Cookie`. */
  readonly changes: string[] = []
  readonly #exchange: Exchange
  readonly #contract: Contract
  readonly #values: Record<string, string | undefined>

  constructor(exchange: Exchange, contract: Contract) {
    this.#exchange = exchange
    this.#contract = contract
    this.#values = contract.formats.includes('html') ? parse(exchange.req.headers.cookie ?? '') : {}
  }

  get empty(): boolean {
    return !Object.keys(this.#values).some((name) => name.startsWith(COOKIE_PREFIX))
  }

  credential(scheme: string): string | undefined {
    return this.#get(`credential ${scheme}`)
  }

  /** Without a value, it signs out. */
  setCredential(scheme: string, value?: string, seconds?: number): void {
    this.#set(`credential ${scheme}`, value, seconds)
  }

  /** Names what the next page reports: an operation, or an event of signing in. It is never shown as it is. */
  get notice(): string | undefined {
    return this.#get('notice')
  }

  setNotice(name?: string): void {
    this.#set('notice', name, NOTICE_AGE)
  }

  /** Changes with each answer to a form, so it tells a form that is sent twice from one that is filled in twice. */
  get turn(): string | undefined {
    return this.#get('turn')
  }

  nextTurn(): void {
    this.#set('turn', randomUUID())
  }

  /** Cookies are shared by all ports of a host, so the name sets this API's apart. */
  #name(purpose: string): string {
    return COOKIE_PREFIX + digest(`${this.#contract.title} ${purpose}`).slice(0, 10)
  }

  #get(purpose: string): string | undefined {
    return this.#values[this.#name(purpose)] || undefined
  }

  #set(purpose: string, value: string | undefined, seconds?: number): void {
    const { req, prefix } = this.#exchange
    const name = this.#name(purpose)
    if (name.length + encodeURIComponent(value ?? '').length > LONGEST_COOKIE)
      throw new Problem(400, `The credential is too long for a browser cookie, which holds ${LONGEST_COOKIE} bytes.`)
    const secure =
      req.socket instanceof TLSSocket || [prefix, req.headers.origin].some((url) => url?.startsWith('https:'))
    const path = new URL(prefix + this.#contract.basePath || '/', 'http://host').pathname.replace(/;.*/, '')
    const maxAge = value === undefined ? 0 : seconds
    this.#values[name] = value
    this.changes.push(serialize(name, value ?? '', { path, maxAge, secure, httpOnly: true, sameSite: 'lax' }))
  }
}
