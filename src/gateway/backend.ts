import type { Address } from './address.ts'
import type { Send, UpstreamRequest, UpstreamResponse } from './message.ts'

/** The upstream, and how to treat it: what all of a gateway's operations share. */
export interface Backend {
  address: Address
  /** Through the cache. */
  send: Send
  /** Tells the cache of a write that the upstream did not see. */
  invalidate(request: UpstreamRequest, response: Omit<UpstreamResponse, 'body'>): Promise<void>
  /** The security schemes whose credentials the upstream verifies. */
  upstreamSchemes: readonly string[]
  checksResponses: boolean
  /** The most bytes of a response that are held in memory. */
  responseSize: number
  allowsEncodedSlashes: boolean
}
