import dns, { type LookupAddress } from 'node:dns'
import { isIP, type LookupFunction } from 'node:net'
import { Agent, buildConnector } from 'undici'
import { type AddressPolicy, hostOf } from './addresses.ts'
import type { EncodedEvent } from './store.ts'

/** The two things that reach the network. */
export interface Network {
  resolve(host: string): Promise<LookupAddress[]>
  /** Connects to these addresses and to no other. */
  connect(addresses: LookupAddress[], ...rest: Parameters<buildConnector.connector>): void
}

/** The address may not be called, so a retry would not help. */
export class Refused extends Error {
  constructor(reason: string) {
    super(`The URL was refused. ${reason}`)
  }
}

/** A response's body is never used. Up to this many bytes are read, so that the connection can be reused. */
const MOST_BYTES = 64 * 1024

const SYSTEM: Network = {
  resolve: (host) => dns.promises.lookup(host, { all: true }),
  connect(addresses, options, callback) {
    const [first] = addresses as [LookupAddress]
    const lookup: LookupFunction = (_, { all }, done) =>
      process.nextTick(() => (all ? done(null, addresses) : done(null, first.address, first.family)))
    buildConnector({ lookup, maxCachedSessions: 0 })(options, callback)
  },
}

/** An HTTP client that connects only where the policy lets it. It follows no redirect, and uses no proxy. */
export class Transport {
  readonly #policy: AddressPolicy
  readonly #network: Network
  readonly #agent: Agent
  /** Look-ups share a few threads, so a host whose name server is slow takes only one of them. */
  readonly #lookups = new Map<string, Promise<LookupAddress[]>>()

  constructor(policy: AddressPolicy, network = SYSTEM) {
    this.#policy = policy
    this.#network = network
    this.#agent = new Agent({
      // The attempt's own time limit covers these.
      headersTimeout: 0,
      bodyTimeout: 0,
      connect: (options, callback) => {
        // The socket gets the very addresses that were judged, so a name cannot be rebound in between.
        this.#addressesOf(new URL(`${options.protocol}//${options.host}`))
          .then((addresses) => network.connect(addresses, options, callback))
          .catch((error) => callback(error, null))
      },
    })
  }

  async send(
    address: string,
    event: EncodedEvent,
    signal: AbortSignal,
  ): Promise<{ status: number; retryAfter?: string }> {
    const reason = this.#policy.judgeUrl(address) ?? this.#policy.judgeName(new URL(address))
    if (reason) throw new Refused(reason)
    signal.throwIfAborted()
    const { origin, pathname, search } = new URL(address)
    const { method, query, headers, body } = event
    const path = pathname + search + (query && `${search ? '&' : '?'}${query}`)
    const response = await new Promise<Awaited<ReturnType<Agent['request']>>>((resolve, reject) => {
      // undici does not notice the signal until it has a connection.
      signal.addEventListener('abort', () => reject(signal.reason), { once: true })
      this.#agent.request({ origin, path, method, headers, body, signal }).then(resolve, reject)
    })
    await response.body.dump({ limit: MOST_BYTES, signal }).catch(() => {})
    return { status: response.statusCode, retryAfter: [response.headers['retry-after']].flat()[0] }
  }

  close(): Promise<void> {
    return this.#agent.destroy()
  }

  async #addressesOf(url: URL): Promise<LookupAddress[]> {
    const host = hostOf(url)
    const addresses = isIP(host) ? [{ address: host, family: isIP(host) }] : await this.#lookUp(url.hostname)
    if (addresses.length === 0) throw Object.assign(new Error('The host has no address.'), { code: 'ENOTFOUND' })
    const reason = this.#policy.judgeAddresses(
      url,
      addresses.map(({ address }) => address),
    )
    if (reason) throw new Refused(reason)
    return addresses
  }

  #lookUp(host: string): Promise<LookupAddress[]> {
    const lookup = this.#lookups.get(host) ?? this.#network.resolve(host).finally(() => this.#lookups.delete(host))
    this.#lookups.set(host, lookup)
    return lookup
  }
}
