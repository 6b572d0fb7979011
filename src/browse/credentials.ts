import { asObject, asText } from '../contract/json.ts'
import type { Terminal } from './terminal.ts'

/** What the user has entrusted to one origin. No request to another gets any of it. */
export class Credentials {
  readonly origin: string
  readonly #headers: Headers
  readonly #query = new Map<string, string>()

  constructor(origin: string, headers: Headers) {
    this.origin = origin
    this.#headers = new Headers(headers)
  }

  /** The address to ask for. The headers are added in place. */
  apply(url: URL, headers: Headers): URL {
    const keyed = new URL(url)
    // A redirect or a link may repeat the query of the request, with the key in it.
    for (const [name, value] of this.#query)
      if (keyed.searchParams.has(name, value)) keyed.search = without(keyed.search, name, value)
    if (url.origin !== this.origin) return keyed
    for (const [name, value] of this.#headers) headers.set(name, value)
    for (const [name, value] of this.#query)
      keyed.search += `${keyed.search && '&'}${new URLSearchParams({ [name]: value })}`
    return keyed
  }

  setBasic(name: string, password: string): void {
    this.#headers.set('authorization', `Basic ${Buffer.from(`${name}:${password}`).toString('base64')}`)
  }

  /** Keeps the token of an OAuth 2 token response (RFC 6749, 5.1). Gives whether the data was one. */
  keepToken(from: URL, data: unknown): boolean {
    const { access_token, token_type } = asObject(data)
    const token = asText(access_token)
    if (from.origin !== this.origin || !token || !/^[\x21-\x7e]+$/.test(token)) return false
    if (!/^bearer$/i.test(asText(token_type) ?? 'bearer')) return false
    this.#headers.set('authorization', `Bearer ${token}`)
    return true
  }

  /** Asks for what a `WWW-Authenticate` challenge wants, or else for a bearer token. Gives false at the input's end. */
  async ask(terminal: Terminal, challenge = 'Bearer'): Promise<boolean> {
    const scheme = challenge.match(/^[\w-]+/)?.[0] ?? 'Bearer'
    const parameter = (name: string): string | undefined => challenge.match(new RegExp(`\\b${name}="([^"]*)"`))?.[1]
    if (/^basic$/i.test(scheme)) {
      const name = await terminal.ask('Name: ')
      const password = name === undefined ? undefined : await terminal.ask('Password: ', true)
      if (password !== undefined) this.setBasic(name as string, password)
      return password !== undefined
    }
    const name = /^apikey$/i.test(scheme) ? parameter('name') : undefined
    const secret = (await terminal.ask(name ? 'API key: ' : 'Token: ', true))?.trim()
    if (secret === undefined) return false
    if (!/^[\x20-\x7e]+$/.test(secret)) terminal.complain('That is not a valid token or key. Nothing has changed.')
    else if (!name) this.#headers.set('authorization', `${scheme} ${secret}`)
    else if (parameter('in') === 'query') this.#query.set(name, secret)
    else if (parameter('in') === 'cookie') this.#headers.set('cookie', `${name}=${encodeURIComponent(secret)}`)
    else if (/^[\w.-]+$/.test(name)) this.#headers.set(name, secret)
    return true
  }
}

/** The other pairs keep their spelling, which a signature may depend on. */
function without(search: string, name: string, value: string): string {
  const pairs = search.slice(1).split('&')
  return pairs.filter((pair) => !new URLSearchParams(pair).has(name, value)).join('&')
}
