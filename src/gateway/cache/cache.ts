// The gateway's shared cache (RFC 9111). docs/gateway-cache.md gives its rules.
import { isWrite } from '../../contract/behaviour.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { digest } from '../../server/digest.ts'
import type { Logger } from '../../server/handler.ts'
import type { Metrics } from '../../server/stores/metrics.ts'
import { redisClient } from '../../server/stores/redis.ts'
import type { Send, UpstreamRequest, UpstreamResponse } from '../message.ts'
import { type Count, Counts } from './counts.ts'
import { Dependencies } from './dependencies.ts'
import { directivesOf } from './directives.ts'
import { applyContract } from './freshness.ts'
import { prepareKey } from './key.ts'
import type { Limits } from './memory.ts'
import { notCached, Reads } from './reads.ts'
import { RedisEntries } from './redis-entries.ts'
import { RedisVersions } from './redis-versions.ts'
import { withStatus } from './reply.ts'
import { LocalVersions, type Versions } from './versions.ts'
import { Writes } from './writes.ts'

/** With a `size` of 0 nothing is stored. */
export interface CacheOptions extends Partial<Limits> {
  contract: Contract
  /** With its base path. */
  upstream: URL | string
  redisUrl?: string
  logger?: Logger
  metrics?: Metrics
}

export interface Cache {
  wrap(send: Send): Send
  /** For a write that did not go to the upstream, such as one that a handler took over. */
  invalidate(request: UpstreamRequest, response: Omit<UpstreamResponse, 'body'>): Promise<void>
  close(): void
}

interface Stores {
  versions: Versions
  entries?: RedisEntries
  close?: () => void
}

const MEBIBYTE = 2 ** 20
/** In milliseconds. A slower Redis count as an outage, which empties the cache. */
const REDIS_PATIENCE = 1000
/** Changes with the form of an entry in Redis, so that two releases can run side by side. */
const ENTRY_FORMAT = 1

export async function createCache(options: CacheOptions): Promise<Cache> {
  const { contract, size = 64 * MEBIBYTE, entrySize = MEBIBYTE, variants = 16 } = options
  const limits = { size, entrySize, variants }
  const upstream = new URL(options.upstream)
  const basePath = upstream.pathname.replace(/\/+$/, '')
  const { versions, entries, close } = await openStores(options, upstream.origin + basePath, limits)
  const dependencies = new Dependencies(contract, basePath)
  const reads = new Reads(entries, limits)
  const writes = new Writes(dependencies, versions)
  const counts = new Counts()
  options.metrics?.others.push(() => counts.render())
  const prepared = new Map<Operation, { keyOf: ReturnType<typeof prepareKey>; count: Count }>()

  async function read(request: UpstreamRequest, send: Send): Promise<UpstreamResponse> {
    const { operation } = request
    let own = prepared.get(operation)
    if (!own) {
      own = {
        keyOf: prepareKey(contract, operation),
        count: counts.of(operation.id),
      }
      prepared.set(operation, own)
    }
    const { keyOf, count } = own
    const asked = directivesOf(request.headers)
    const key = size > 0 && isPlainRead(request) && !asked.has('no-store') ? keyOf(request) : undefined
    const pending = key === undefined ? undefined : versions.stamp(dependencies.ofRead(request))
    const stamp = pending instanceof Promise ? await pending : pending
    if (key !== undefined && stamp !== undefined) return reads.serve({ request, send, asked, key, stamp, count })

    if (asked.has('only-if-cached')) throw notCached(count)
    count('bypass')
    const response = await send(request)
    applyContract(request, response)
    return withStatus(response, 'fwd=bypass')
  }

  return {
    wrap: (send) => (request) => {
      if (request.method === 'GET' || request.method === 'HEAD') return read(request, send)
      return isWrite(request.operation) ? writes.send(request, send) : send(request)
    },
    invalidate: (request, response) => writes.invalidate(request, response),
    close: () => close?.(),
  }
}

/** A body is not in the key, and only the upstream can judge these two conditions (RFC 9111, 4.3.2). */
function isPlainRead({ operation, headers, body }: UpstreamRequest): boolean {
  const hasBody = body !== undefined && !(Buffer.isBuffer(body) && body.length === 0)
  return operation.method === 'GET' && !hasBody && !headers['if-match'] && !headers['if-unmodified-since']
}

async function openStores(
  { contract, redisUrl, logger }: CacheOptions,
  upstream: string,
  limits: Limits,
): Promise<Stores> {
  if (!redisUrl) return { versions: new LocalVersions() }
  const redis = await redisClient(redisUrl, REDIS_PATIENCE)
  // While a new contract is rolled out, its instances and the old ones must still see each other's writes.
  const prefix = `specbound:cache:${digest(upstream).slice(0, 16)}`
  const edition = digest(`${ENTRY_FORMAT}${JSON.stringify(contract.document)}`).slice(0, 16)
  const versions = new RedisVersions(redis, `${prefix}:versions`, logger)
  // The versions have logged a failure, and the client goes on trying.
  await redis.connect().catch(() => {})
  const close = (): void => {
    versions.close()
    redis.disconnect()
  }
  return { versions, entries: new RedisEntries(redis, `${prefix}:${edition}`, limits), close }
}
