import { suggest } from '../contract/findings.ts'
import { isObject } from '../contract/json.ts'
import type { ApiOptions, HandlerModule, ServerOptions } from './options.ts'

/** The names of an object's options. The compiler sees to it that none is missing. */
type Names<Options> = Record<Options extends unknown ? keyof Options : never, true>

const OF_A_MODULE: Names<HandlerModule> = {
  handlers: true,
  security: true,
  middleware: true,
  aroundHandler: true,
  formatError: true,
  webhooks: true,
  passUnhandled: true,
  checkResponses: true,
  limits: true,
  corsOrigins: true,
  trustProxy: true,
  publicUrl: true,
  redisUrl: true,
  idempotency: true,
  endpoints: true,
  logger: true,
  translateError: true,
  ready: true,
  close: true,
}
const OF_AN_API: Names<ApiOptions> = {
  ...OF_A_MODULE,
  contract: true,
  versions: true,
  allowRemoteRefs: true,
  overlays: true,
}
const NESTED: { [Name in 'idempotency' | 'endpoints']: Names<NonNullable<ServerOptions[Name]>> } = {
  idempotency: { store: true, ttl: true },
  endpoints: { docs: true, health: true, metrics: true },
}

/** A warning for each option that nothing reads. A misspelt one would otherwise fail in silence. */
export function unknownOptions(options: object, of: 'module' | 'api'): string[] {
  const nested = Object.entries(NESTED).flatMap(([group, names]) => {
    const given = (options as Record<string, unknown>)[group]
    return isObject(given) ? unknownAmong(given, Object.keys(names), `${group}.`) : []
  })
  const { versions = [] } = options as { versions?: object[] }
  // A version may be a whole handler module.
  const ofVersions =
    of === 'api'
      ? versions.flatMap((each, index) => unknownAmong(each, Object.keys(OF_AN_API), `versions[${index}].`))
      : []
  return [...unknownAmong(options, Object.keys(of === 'api' ? OF_AN_API : OF_A_MODULE), ''), ...nested, ...ofVersions]
}

function unknownAmong(given: object, known: string[], prefix: string): string[] {
  return Object.keys(given)
    .filter((name) => !known.includes(name))
    .map((name) => {
      const short = name.toLowerCase()
      const longer = known.find((each) => short.length > 3 && each.toLowerCase().includes(short))
      return `The option "${prefix}${name}" is not known, and is ignored. ${suggest(longer ?? name, known)}`.trim()
    })
}
