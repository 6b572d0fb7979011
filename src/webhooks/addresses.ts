import { isIP } from 'node:net'
import ipaddr from 'ipaddr.js'
import { SetupError } from '../contract/findings.ts'
import { Problem, problemType } from '../server/problem.ts'

type Address = ipaddr.IPv4 | ipaddr.IPv6

const LONGEST_URL = 2048
const NAMED_SUBNETS = new Map([
  ['loopback', ['127.0.0.0/8', '::1/128']],
  ['private', ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fc00::/7']],
])
/** All public IPv6 addresses are in it (RFC 4291, 2.4). */
const GLOBAL_UNICAST = ipaddr.parseCIDR('2000::/3')
/** A network with only IPv6 reaches each IPv4 address through this prefix (RFC 6052, 2.1). */
const NAT64 = ipaddr.parseCIDR('64:ff9b::/96')
const LOCALHOST = /(^|\.)localhost$/
/** RFC 2606. Contracts' examples and the requests of `specbound check` use these. */
const RESERVED_NAME = /(^|\.)(example|invalid|test|example\.(com|net|org))$/

/** Decides which hosts and addresses may be called. Each method gives the reason for a refusal, or undefined. */
export class AddressPolicy {
  readonly #subnets: [Address, number][] = []
  /** `host`, or `host:port`. */
  readonly #hosts = new Set<string>()
  readonly #onlyAllowed: boolean

  constructor(allow: readonly string[], onlyAllowed = false) {
    this.#onlyAllowed = onlyAllowed
    for (const entry of allow.flatMap((each) => NAMED_SUBNETS.get(each) ?? String(each))) {
      const family = isIP(entry)
      const subnet = family ? `${entry}/${family === 4 ? 32 : 128}` : entry
      if (isIP(subnet.replace(/\/\d+$/, '')) && ipaddr.isValidCIDR(subnet)) this.#subnets.push(ipaddr.parseCIDR(subnet))
      else this.#hosts.add(readHost(entry))
    }
  }

  /** What the URL alone shows. A host name is judged by its addresses, when the connection is made. */
  judgeUrl(text: string): string | undefined {
    if (typeof text !== 'string' || !URL.canParse(text)) return 'It is not an absolute URL.'
    const url = new URL(text)
    if (url.href.length > LONGEST_URL) return `It is longer than ${LONGEST_URL} characters.`
    if (url.protocol !== 'http:' && url.protocol !== 'https:') return 'It must start with https:// or http://.'
    if (url.username || url.password) return 'It must not contain a user name or a password.'
    const host = hostOf(url)
    if (isIP(host)) return this.judgeAddresses(url, [host])
    if (LOCALHOST.test(host)) return this.judgeAddresses(url, ['127.0.0.1'])
    return this.#onlyAllowed && !this.#isNamed(url) ? 'Its host is not on the allow list.' : undefined
  }

  /** Whether the host may even be looked up. */
  judgeName(url: URL): string | undefined {
    const isReserved = RESERVED_NAME.test(hostOf(url)) && !this.#isNamed(url)
    return isReserved ? 'Its host name is reserved for examples and tests.' : this.judgeUrl(url.href)
  }

  /** One address that is refused refuses the host, since any of them may be the one that connects. */
  judgeAddresses(url: URL, addresses: readonly string[]): string | undefined {
    if (this.#isNamed(url) || addresses.every((address) => this.#permits(address))) return undefined
    return this.#onlyAllowed ? 'Its address is not on the allow list.' : 'Its address is not public.'
  }

  /** The URL as it is stored and called. Throws a 422 problem if it is refused. */
  accept(text: string): string {
    const reason = this.judgeUrl(text)
    if (!reason) return Object.assign(new URL(text), { hash: '' }).href
    const options = { type: problemType('invalid-webhook-url'), title: 'Invalid Webhook URL' }
    throw new Problem(422, `Events cannot be sent to this URL. ${reason}`, options)
  }

  #isNamed(url: URL): boolean {
    return this.#hosts.has(hostOf(url)) || this.#hosts.has(`${hostOf(url)}:${portOf(url)}`)
  }

  #permits(text: string): boolean {
    if (!isIP(text) || !ipaddr.isValid(text)) return false
    const parsed = ipaddr.parse(text)
    // ipaddr.js reads `::1.2.3.4`, which is how a resolver may write an IPv4-compatible address, as a mapped one.
    const address = /^::[\d.]+\.\d+$/.test(text) ? undefined : ipaddr.process(parsed.toString())
    if (!address) return false
    if (this.#subnets.some((subnet) => isIn(address, subnet))) return true
    return !this.#onlyAllowed && isPublic(address)
  }
}

function isIn(address: Address, [network, bits]: [Address, number]): boolean {
  return address.kind() === network.kind() && address.match(network, bits)
}

function isPublic(address: Address): boolean {
  if (isIn(address, NAT64)) return isPublic(ipaddr.fromByteArray(address.toByteArray().slice(12)))
  return address.range() === 'unicast' && (address.kind() === 'ipv4' || isIn(address, GLOBAL_UNICAST))
}

/** `URL` has already rewritten every other spelling of an IP address, such as `0x7f.1`. */
export function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$|\.+$/g, '')
}

function portOf({ port, protocol }: URL): string {
  return port || (protocol === 'https:' ? '443' : '80')
}

function readHost(entry: string): string {
  const [, scheme, authority = ''] = entry.match(/^(https?:\/\/)?([^/?#@*\s]+)\/?$/i) ?? []
  const origin = `${scheme ?? 'http://'}${authority}`
  if (!URL.canParse(origin)) {
    throw new SetupError(
      `"${entry}" cannot be on the allow list of webhooks. Use loopback, private, an address, a subnet such as ` +
        '10.1.0.0/16, a host name, or an origin such as http://localhost:4000.',
    )
  }
  const url = new URL(origin)
  return scheme || /:\d+$/.test(authority) ? `${hostOf(url)}:${portOf(url)}` : hostOf(url)
}
