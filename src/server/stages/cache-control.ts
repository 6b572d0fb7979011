import type { Operation } from '../../contract/model.ts'
import type { Exchange } from '../exchange.ts'
import type { Answer } from './answer.ts'

/** Request headers that a cache handles itself, or that do not change what is read. */
const NOT_VARIED = /^(if-|idempotency-key$|x-request-id$|accept-language$)/

/** Whether every answer depends on who asks. Where credentials are optional, only an answer to some does. */
export function isPersonal({ security, parameters }: Operation): boolean {
  return (
    (security.length > 0 && security.every((requirement) => requirement.length > 0)) ||
    parameters.some((parameter) => parameter.in === 'cookie')
  )
}

/** Sets `Cache-Control` (RFC 9111). Whatever the contract or a handler says, what depends on a caller is private. */
export function prepareCacheControl(operation: Operation): (exchange: Exchange, answer: Answer) => string {
  const reads = operation.method === 'GET' || operation.method === 'HEAD'
  const personal = isPersonal(operation)
  const shared = operation.cache ?? 'no-cache'
  const own = asPrivate(shared)
  const varies = operation.parameters
    .filter((parameter) => parameter.in === 'cookie' || (parameter.in === 'header' && !NOT_VARIED.test(parameter.name)))
    .map((parameter) => (parameter.in === 'cookie' ? 'Cookie' : parameter.name))

  return (exchange, { status, headers, variant, maxAge }) => {
    const { res, runtime } = exchange
    const hasMiddleware = runtime.settings.middleware !== undefined
    const setsCookie = headers?.['set-cookie'] !== undefined || (hasMiddleware && res.hasHeader('set-cookie'))
    const isPrivate = personal || exchange.personal || setsCookie
    const isOpen = hasMiddleware && reads && status < 400 && !operation.cache && maxAge === undefined
    const earlier = isOpen ? res.getHeader('cache-control') : undefined
    const given = (headers?.['cache-control'] ?? earlier)?.toString()
    if (reads) for (const name of varies) exchange.varyOn(name)
    if (given !== undefined) return isPrivate ? asPrivate(given) : given
    if (!reads || status >= 400 || status === 202 || variant?.kind === 'events') return 'no-store'
    if (maxAge === undefined) return isPrivate ? own : shared
    const limited = withMaxAge(operation.cache ?? '', maxAge)
    return isPrivate ? asPrivate(limited) : limited
  }
}

/** A handler may shorten the lifetimes of `x-cache`, or supply one, but the contract's limits hold. */
function withMaxAge(policy: string, seconds: number): string {
  const directives = directivesOf(policy).map((directive) => {
    const [, name, limit] = directive.match(/^(max-age|s-maxage)="?(\d+)/i) ?? []
    return name ? `${name}=${Math.min(Number(limit), seconds)}` : directive
  })
  const isSettled = directives.some((directive) => /^(max-age=|no-store$|no-cache$)/i.test(directive))
  return (isSettled ? directives : [...directives, `max-age=${seconds}`]).join(', ')
}

function directivesOf(value: string): string[] {
  return value.match(/[\w-]+(=("[^"]*"|[^,\s]*))?/g) ?? []
}

export function asPrivate(value: string): string {
  const kept = directivesOf(value).filter(
    (directive) => !/^(public|private|s-maxage|proxy-revalidate)\b/i.test(directive),
  )
  return ['private', ...kept].join(', ')
}
