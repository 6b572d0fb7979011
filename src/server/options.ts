import type { RequestHandler } from 'express'
import type { AroundHandler, FormatError, Logger, Principal, RequestDetails } from './handler.ts'
import type { Problem } from './problem.ts'
import type { Sender } from './sender.ts'
import type { IdempotencyStore } from './stores/idempotency-store.ts'

/** The second stands for error handlers. Their own type would keep TypeScript from inferring the parameters of the first. */
export type ExpressMiddleware = RequestHandler | CallableFunction

/** Where several versions are served, each may have its own. */
interface Hooks {
  /** Runs around every handler, for tenancy, auditing or a transaction. */
  aroundHandler?: AroundHandler
  /** Converts every error to your own response format, including the errors that the server raises itself. */
  formatError?: FormatError
  /** From `createWebhooks`. It delivers events for as long as the API runs. */
  webhooks?: Sender
}

/** The code that implements one contract. Its fields are loosely typed here; the generated types check them. */
export interface Implementation extends Hooks {
  /** The handlers, by `operationId`. */
  handlers?: Record<string, ((request: never) => unknown) | undefined>
  /** The authentication verifiers, by the name of the security scheme. */
  security?: Record<
    string,
    | ((
        credential: never,
        request: RequestDetails,
      ) => Principal | null | undefined | Promise<Principal | null | undefined>)
    | undefined
  >
}

export interface Limits {
  /** Bytes in a body of data or text. 1 MiB by default. */
  bodySize: number
  /** Bytes in a multipart or binary body. 32 MiB by default. */
  uploadSize: number
  /** Levels of nesting in a body or parameter. 64 by default. */
  depth: number
  /** The request timeout: seconds from a request's headers to the start of its response. 30 by default. */
  requestTime: number
  /** Bytes of request bodies that all requests together may hold in memory. 64 MiB by default. */
  bufferSize?: number
  /** Uploads above 1 MiB that are handled at a time. The others wait on disk. No limit by default. */
  concurrentUploads?: number
  /** Seconds for which a client may send nothing of its body, or take nothing of its response. 30 by default. */
  stallTime?: number
}

export interface ServerOptions extends Hooks {
  /** Express middleware, which runs in this order before a request is routed. */
  middleware?: ExpressMiddleware[]
  /** In an existing app: validate an operation that has no handler, and then pass it to the app's own route. */
  passUnhandled?: boolean
  /** Check responses against the contract. On unless `NODE_ENV` is `production`. Also `CHECK_RESPONSES`. */
  checkResponses?: boolean
  /** The size and time limits of requests. */
  limits?: Partial<Limits>
  /** The origins that may make CORS requests, or `['*']` for any. The default is `CORS_ORIGINS`. */
  corsOrigins?: string[]
  /** The addresses, subnets or `loopback` whose `X-Forwarded-*` headers are trusted. The default is `TRUST_PROXY`. */
  trustProxy?: string[]
  /** The URL at which clients reach this server's root. It makes links absolute. The default is `PUBLIC_URL`. */
  publicUrl?: string
  /** A Redis server, through which processes share their rate limits. The default is `REDIS_URL`. */
  redisUrl?: string
  /** Where, and for how long, the responses to requests with an `Idempotency-Key` are stored. */
  idempotency?: {
    /** In memory by default. */
    store?: IdempotencyStore
    /** In seconds. A day by default. */
    ttl?: number
  }
  /** Set one to false to leave out `/docs` and `/openapi.json`, `/healthz` and `/readyz`, or `/metrics`. */
  endpoints?: { docs?: boolean; health?: boolean; metrics?: boolean }
  /** By default, JSON lines on standard output at `LOG_LEVEL`. With false there are no logs. */
  logger?: Logger | false
  /** Converts an error that a handler or verifier throws to a `Problem`. Unconverted errors become 500 responses. */
  translateError?: (error: unknown) => Problem | undefined
  /** The readiness check. `/readyz` fails while it throws or returns false. */
  ready?: () => unknown
  /** Called once at shutdown, after the last request. */
  close?: () => unknown
}

/** What a handler module exports by default, directly or from a function. */
export interface HandlerModule extends Implementation, ServerOptions {}

export interface ApiVersion extends Implementation {
  /** The path of the contract's main file. */
  contract: string | URL
  /** OpenAPI Overlay files, which are applied in order. */
  overlays?: readonly (string | URL)[]
}

/** The options of `createApi`: one `contract`, or several `versions`, of which the first is the default. */
export type ApiOptions = ServerOptions &
  (ApiVersion | { versions: ApiVersion[] }) & {
    /** Lets the contract's references fetch `http` and `https` addresses. */
    allowRemoteRefs?: boolean
    /** With `versions`, these are applied to each, before its own. */
    overlays?: readonly (string | URL)[]
  }
