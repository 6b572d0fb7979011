import type { Readable } from 'node:stream'
import type { Operation } from '../contract/model.ts'

/** By name in lower case. A header that was sent several times may be a list. There are no hop-by-hop headers. */
export type MessageHeaders = Record<string, string | string[] | undefined>

/** A stream must be read to its end or destroyed, or its connection stays in use. No body is an empty buffer. */
export type MessageBody = Buffer | Readable

/** A request as the upstream is to receive it. It has passed authentication and validation. */
export interface UpstreamRequest {
  /** In upper case. */
  method: string
  /** The path and the query at the upstream, with its base path, escaped as the client escaped them. */
  target: string
  /** Without `Host`, which is the upstream's own. `X-Forwarded-Host` names the host that the client asked for. */
  headers: MessageHeaders
  body: MessageBody | undefined
  operation: Operation
  /** The values of the path's parameters, in the order of the template, still escaped. */
  pathValues: readonly string[]
  /**
   * Set if the request has credentials of any of the contract's security schemes, or an `Authorization` header. It is
   * a digest of them all, so two requests have the same value only if they have the same credentials.
   */
  client: string | undefined
  /**
   * Takes a function to call if the client leaves. Leave it out of a request that must go on regardless, such as one
   * that other clients wait for.
   */
  whenAbandoned?: (abort: () => void) => void
}

/** The receiver may change `headers`, so a response that is kept or shared must be given out with a copy of them. */
export interface UpstreamResponse {
  status: number
  headers: MessageHeaders
  /** In the content coding that `headers` names. A short body that has arrived whole is a buffer, and is never changed. */
  body: MessageBody
}

/** Rejects with a `Problem` if there is no response: 502 for an upstream that is down, and 504 for one that is slow. */
export type Send = (request: UpstreamRequest) => Promise<UpstreamResponse>
