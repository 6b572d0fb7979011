// Which requests may share a response: those with the same key, and the same values of the headers that it varies on.
import { offersOf } from '../../contract/behaviour.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import type { MessageHeaders, UpstreamRequest, UpstreamResponse } from '../message.ts'
import { textOf } from './directives.ts'

/** Headers that a cache handles itself, or that name one request. Declaring them does not put them in the key. */
const NEVER_KEYED =
  /^(if-.*|range|cache-control|pragma|idempotency-key|x-(request|correlation)-id|trace(parent|state))$/
/** Headers that frameworks obey in place of the request line, and those that look as if they name a client. */
const ALWAYS_KEYED =
  /^x-(forwarded-(?!for$|host$|port$)|original-|rewrite-|host$|(http-)?method)|cookie|auth|token|key|secret|session|jwt|cert|tenant|user(?!-agent)/
/** The headers that hold the port which the client asked for. */
const WITH_PORT = ['x-forwarded-host', 'x-forwarded-port', 'forwarded']
/** Stands for those among the names that a response varies on. No header can have this name. */
const HOST = ':host'
const PORT = /:\d+(?=$|[";,])/g
/** The header names for which an operation remembers whether they are in the key. */
const MOST_NAMES = 64
const LONGEST_NAME = 64
/** A response that has the first header depends on the second, whether or not its `Vary` says so. */
const IMPLIED = Object.entries({
  'content-encoding': 'accept-encoding',
  'content-language': 'accept-language',
  'access-control-allow-origin': 'origin',
})

/** Gives the key of a request, or undefined if the cache cannot tell whose request it is. */
export function prepareKey(contract: Contract, operation: Operation): (request: UpstreamRequest) => string | undefined {
  const { security, parameters } = operation
  if (security.flat().some(({ scheme }) => contract.securitySchemes[scheme]?.type === 'mutualTLS'))
    return () => undefined
  const needsCredentials = security.length > 0 && security.every((requirement) => requirement.length > 0)
  const declared = new Set(parameters.flatMap((each) => (each.in === 'header' ? each.name : [])))
  const offers = offersOf(operation).filter(({ derived }) => !derived)
  if (offers.length > 1) declared.add('accept')
  const known = new Map<string, boolean>()

  function isKeyed(name: string): boolean {
    let keyed = known.get(name)
    if (keyed !== undefined) return keyed
    keyed = (declared.has(name) || ALWAYS_KEYED.test(name)) && !NEVER_KEYED.test(name)
    if (known.size < MOST_NAMES && name.length <= LONGEST_NAME) known.set(name, keyed)
    return keyed
  }

  return ({ target, headers, client }) => {
    if (needsCredentials && client === undefined) return undefined
    const keyed: string[] = []
    for (const name in headers) if (isKeyed(name) && headers[name] !== undefined) keyed.push(`${name}:${headers[name]}`)
    const host = `${headerValue(headers, 'x-forwarded-host')};${headerValue(headers, 'forwarded')}`.replace(PORT, '')
    // Neither a target nor a header can hold a line break.
    return `${target}\n${client}\n${host}\n${keyed.sort().join('\n')}`
  }
}

/** The names of the request headers that select this response, in order. */
export function varyOf(request: UpstreamRequest, response: UpstreamResponse & { body: Buffer }): string[] {
  const { headers } = response
  const names = new Set(
    textOf(headers.vary)
      ?.toLowerCase()
      .match(/[^\s,]+/g),
  )
  for (const [given, asked] of IMPLIED) if (headers[given] !== undefined && headers[given] !== '*') names.add(asked)
  if (mayNameHost(request, response)) names.add(HOST)
  return [...names].sort()
}

/** Instances on several ports of one host share a response, unless it could hold a link with the port. */
function mayNameHost(
  request: UpstreamRequest,
  { status, headers, body }: UpstreamResponse & { body: Buffer },
): boolean {
  if (status !== 200 || headers['content-encoding'] !== undefined) return true
  const name = headerValue(request.headers, 'x-forwarded-host').replace(PORT, '')
  const spellings = [name, name.toLowerCase(), encodeURIComponent(name)]
  return spellings.some((each) => body.includes(each) || Object.values(headers).join().includes(each))
}

/** What a request has for the headers that a response varies on (RFC 9111, 4.1). */
export function selectorOf(vary: readonly string[], headers: MessageHeaders): string {
  let selector = ''
  for (const name of vary) {
    const value = name === HOST ? WITH_PORT.map((each) => headerValue(headers, each)).join(' ') : textOf(headers[name])
    selector += value === undefined ? `${name}\n` : `${name}:${value}\n`
  }
  return selector
}

/** Without the client's address, which `Forwarded` has beside the host. */
function headerValue(headers: MessageHeaders, name: string): string {
  const value = textOf(headers[name]) ?? ''
  return name === 'forwarded' ? value.replace(/\b(for|by)=("[^"]*"|[^;,]*)/gi, '') : value
}
