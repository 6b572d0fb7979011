// Invalidates what a write changes, before its client learns that it is done.
import type { Send, UpstreamRequest, UpstreamResponse } from '../message.ts'
import { UpstreamFailure } from '../upstream.ts'
import type { Dependencies } from './dependencies.ts'
import type { Versions } from './versions.ts'

/** In milliseconds: how long nothing is stored after a write that the upstream may still be working on. */
const UNSETTLED_FOR = 30_000
const UNSETTLED = new Set([202, 502, 504])
/** Nothing was written, but what the client read at this URL was probably out of date. */
const OUT_OF_DATE = new Set([404, 409, 410, 412])

export class Writes {
  readonly #dependencies: Dependencies
  readonly #versions: Versions

  constructor(dependencies: Dependencies, versions: Versions) {
    this.#dependencies = dependencies
    this.#versions = versions
  }

  async send(request: UpstreamRequest, send: Send): Promise<UpstreamResponse> {
    let response: UpstreamResponse
    try {
      response = await send(request)
    } catch (error) {
      // Any other error is from this side, such as an upload that was refused halfway.
      const isUpstreams = error instanceof UpstreamFailure
      if (!isUpstreams || error.wasSent)
        await this.invalidate(request, { status: isUpstreams ? 504 : 500, headers: {} })
      throw error
    }
    const { status, body } = response
    const head = { status, headers: { ...response.headers } }
    if (!Buffer.isBuffer(body)) {
      // An upstream that reports its progress is not done until its body is. It may also fail during the wait below.
      body.on('error', () => {}).once('close', () => void this.invalidate(request, head))
    }
    await this.invalidate(request, head)
    return response
  }

  async invalidate(request: UpstreamRequest, { status, headers }: Omit<UpstreamResponse, 'body'>): Promise<void> {
    if (OUT_OF_DATE.has(status)) await this.#versions.advance(this.#dependencies.ofTarget(request), 0)
    // A server error can come after the change was made.
    if (status >= 400 && status < 500) return
    await this.#versions.advance(
      this.#dependencies.ofWrite(request, headers),
      UNSETTLED.has(status) ? UNSETTLED_FOR : 0,
    )
  }
}
