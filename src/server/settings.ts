import { createRequire } from 'node:module'
import proxyAddr from 'proxy-addr'
import { SetupError } from '../contract/findings.ts'
import type { Logger } from './handler.ts'
import type { ExpressMiddleware, Limits, ServerOptions } from './options.ts'
import { type IdempotencyStore, memoryIdempotencyStore } from './stores/idempotency-store.ts'

/** The options with the environment and the defaults filled in, and checked. */
export interface Settings
  extends Pick<
    ServerOptions,
    'translateError' | 'aroundHandler' | 'formatError' | 'passUnhandled' | 'ready' | 'close' | 'redisUrl'
  > {
  /** None where the list is empty. */
  middleware: ExpressMiddleware[] | undefined
  checkResponses: boolean
  limits: Required<Limits>
  corsOrigins: string[]
  trusts: ((address: string, hop: number) => boolean) | undefined
  /** Without a trailing slash. */
  publicUrl: string | undefined
  idempotency: { store: IdempotencyStore; ttl: number }
  endpoints: { docs: boolean; health: boolean; metrics: boolean }
  /** None when logs are off, so that no line is even put together. */
  logger: Logger | undefined
}

const MIB = 1024 * 1024
const DEFAULT_LIMITS: Required<Limits> = {
  bodySize: MIB,
  uploadSize: 32 * MIB,
  bufferSize: 64 * MIB,
  concurrentUploads: Infinity,
  depth: 64,
  requestTime: 30,
  stallTime: 30,
}
/** In seconds: the longest delay that a Node timer takes. */
const LONGEST_TIME = 2_147_483
const DAY = 24 * 60 * 60
const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']

export function readSettings(options: ServerOptions, env: NodeJS.ProcessEnv = process.env): Settings {
  return {
    translateError: options.translateError,
    aroundHandler: options.aroundHandler,
    formatError: options.formatError,
    passUnhandled: options.passUnhandled,
    middleware: readMiddleware(options.middleware ?? []),
    ready: options.ready,
    close: options.close,
    redisUrl: options.redisUrl ?? (env.REDIS_URL || undefined),
    checkResponses: options.checkResponses ?? readFlag(env, 'CHECK_RESPONSES') ?? env.NODE_ENV !== 'production',
    limits: readLimits(options.limits ?? {}),
    corsOrigins: (options.corsOrigins ?? readList(env.CORS_ORIGINS)).map(readOrigin),
    trusts: readTrust(options.trustProxy ?? readList(env.TRUST_PROXY)),
    publicUrl: readPublicUrl(options.publicUrl ?? env.PUBLIC_URL),
    idempotency: {
      store: options.idempotency?.store ?? memoryIdempotencyStore(),
      ttl: positive('idempotency.ttl', options.idempotency?.ttl ?? DAY),
    },
    endpoints: { docs: true, health: true, metrics: true, ...options.endpoints },
    logger: readLogger(options.logger ?? true, env),
  }
}

function readMiddleware(given: ExpressMiddleware[]): Settings['middleware'] {
  const list = [given].flat(2)
  const wrong = list.findIndex((each) => typeof each !== 'function')
  if (wrong >= 0)
    throw new SetupError(`middleware[${wrong}] is not a function. Write it like \`middleware: [helmet()]\`.`)
  return list.length > 0 ? list : undefined
}

function readFlag(env: NodeJS.ProcessEnv, name: string): boolean | undefined {
  const value = env[name]
  if (!value) return undefined
  if (/^(true|1|false|0)$/i.test(value)) return /^(true|1)$/i.test(value)
  throw new SetupError(`${name} is "${value}". Set it to true or false.`)
}

function readList(value = ''): string[] {
  return value.split(/[\s,]+/).filter(Boolean)
}

function readLimits(given: Partial<Limits>): Required<Limits> {
  const limits = { ...DEFAULT_LIMITS }
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(limits, name)) {
      throw new SetupError(`There is no limit "${name}". The limits are ${Object.keys(limits).join(', ')}.`)
    }
    if (value !== undefined) limits[name as keyof Limits] = positive(`limits.${name}`, value)
  }
  for (const name of ['requestTime', 'stallTime'] as const) limits[name] = Math.min(limits[name], LONGEST_TIME)
  return limits
}

function positive(name: string, value: unknown): number {
  if (typeof value === 'number' && value > 0) return value
  throw new SetupError(`${name} must be a number above zero, not ${JSON.stringify(value)}.`)
}

function readOrigin(origin: string): string {
  if (origin === '*') return origin
  if (/^[a-z][a-z0-9+.-]*:\/\/[^/*\s]+\/?$/i.test(origin) && URL.canParse(origin)) {
    const { protocol, host } = new URL(origin)
    return `${protocol}//${host}`
  }
  throw new SetupError(`"${origin}" is not an origin. Write it like https://app.example.com, or * for any.`)
}

function readTrust(proxies: string[]): Settings['trusts'] {
  try {
    return proxies.length > 0 ? proxyAddr.compile(proxies) : undefined
  } catch (error) {
    throw new SetupError(`The trusted proxies must be addresses, subnets or "loopback": ${(error as Error).message}.`)
  }
}

function readPublicUrl(url: string | undefined): string | undefined {
  if (!url) return undefined
  if (/^https?:\/\/[^?#]+$/i.test(url) && URL.canParse(url)) return new URL(url).href.replace(/\/+$/, '')
  throw new SetupError(`The public URL is "${url}". Write it like https://api.example.com.`)
}

function readLogger(given: Logger | boolean, env: NodeJS.ProcessEnv): Logger | undefined {
  if (typeof given === 'boolean') return given ? createLogger(env.LOG_LEVEL?.toLowerCase() || 'info') : undefined
  if (typeof given.info === 'function' && typeof given.error === 'function') return given
  throw new SetupError("The logger must have pino's methods, such as `info` and `error`. For no logs, give false.")
}

function createLogger(level: string): Logger | undefined {
  if (!LOG_LEVELS.includes(level))
    throw new SetupError(`LOG_LEVEL is "${level}". Use one of: ${LOG_LEVELS.join(', ')}.`)
  if (level === 'silent') return undefined
  const { pino }: typeof import('pino') & { pino: typeof import('pino') } = createRequire(import.meta.url)('pino')
  // Only these members of an error: a library's error may hold the request that it made, credentials and all.
  const err = (error: unknown): unknown =>
    error instanceof Error
      ? {
          type: error.name,
          message: error.message,
          stack: error.stack,
          code: (error as NodeJS.ErrnoException).code,
          cause: error.cause instanceof Error ? error.cause.message : undefined,
        }
      : String(error)
  return pino({ level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime, serializers: { err } })
}
