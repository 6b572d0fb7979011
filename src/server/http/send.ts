import type { IncomingMessage, ServerResponse } from 'node:http'
import { Readable, type Transform } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { PROBLEM_TYPE } from '../../contract/media-type.ts'
import { writeJson } from '../../media/json.ts'
import type { Exchange } from '../exchange.ts'
import { isProblem, Problem } from '../problem.ts'
import { exposeHeaders } from './cors.ts'
import { safeHeaders } from './headers.ts'

/** In milliseconds: how long the rest of a refused body is discarded, so that its sender can read the refusal. */
const LINGER = 5000

export type Chunks = AsyncIterable<Uint8Array | string>

/** Answers wait for the other requests that are ready, and are then written together. */
let unsent: { res: ServerResponse; body: string | Uint8Array | undefined }[] = []

function flush(): void {
  const answers = unsent
  unsent = []
  for (const { res, body } of answers) {
    // `end(body)` would add an empty second write, and so take Node's slower path for several chunks.
    if (body) {
      res.cork()
      res.write(body)
      res.uncork()
    }
    res.end()
  }
}

export function send(exchange: Exchange, status: number, body?: string | Uint8Array): void {
  if (exchange.answered) return
  // A HEAD with a handler of its own does not know the length of the GET, and may state no other (RFC 9110, 8.6).
  const hasLength = status !== 204 && status !== 304 && (body !== undefined || exchange.operation?.method !== 'HEAD')
  if (hasLength) exchange.headers['content-length'] = String(body ? Buffer.byteLength(body) : 0)
  writeHead(exchange, status)
  if (unsent.push({ res: exchange.res, body: exchange.method === 'HEAD' ? undefined : body }) === 1) setImmediate(flush)
  exchange.record(status)
}

export async function sendStream(exchange: Exchange, status: number, chunks: Chunks, coder?: Transform): Promise<void> {
  const { res } = exchange
  writeHead(exchange, status)
  res.flushHeaders()
  try {
    const source = Readable.from(chunks, { objectMode: false })
    await (coder ? pipeline(source, coder, res) : pipeline(source, res))
  } catch (error) {
    // The status is out, so the broken connection is what tells the caller that the body is not whole.
    const { code, name } = error as NodeJS.ErrnoException
    if (code !== 'ERR_STREAM_PREMATURE_CLOSE' && name !== 'AbortError')
      exchange.logError(error, 'A streamed response failed')
  }
  exchange.record(status)
}

function writeHead(exchange: Exchange, status: number): void {
  const { req, res, headers, runtime } = exchange
  // Middleware that ran before this one may have its own reasons to vary.
  const earlier = res.getHeader('vary')
  if (earlier) for (const name of String(earlier).split(',')) exchange.varyOn(name.trim())
  exposeHeaders(exchange)
  if (exchange.vary) headers.vary = exchange.vary
  headers['cache-control'] ??= 'no-store'
  if (runtime.settings.publicUrl?.startsWith('https:')) headers['strict-transport-security'] ??= 'max-age=31536000'
  if (runtime.closing) headers.connection = 'close'
  res.writeHead(status, headers)
  exchange.answered = true
  if (!req.complete && hasBody(req)) {
    req.resume()
    setTimeout(() => req.complete || req.socket.destroy(), LINGER).unref()
  }
}

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0
}

/** Any error as the problem that the caller gets. What is not meant for callers goes to the log alone. */
export function toProblem(exchange: Exchange, error: unknown): Problem {
  if (isProblem(error)) return error
  let translated: Problem | undefined
  try {
    translated = exchange.runtime.settings.translateError?.(error)
  } catch (failure) {
    exchange.logError(failure, 'translateError failed')
  }
  if (isProblem(translated) && translated.status < 500) return translated
  exchange.logError(error, 'The request failed')
  return isProblem(translated)
    ? translated
    : new Problem(500, 'The server failed. Its log has the cause, under this request id.')
}

export function problemDocument(exchange: Exchange, problem: Problem): Record<string, unknown> {
  return { ...problem.toJSON(), requestId: exchange.id }
}

export function sendProblem(exchange: Exchange, problem: Problem): void {
  if (exchange.answered) return
  let body: string
  try {
    body = writeJson(problemDocument(exchange, problem))
    Object.assign(exchange.headers, safeHeaders(problem.headers))
    if (exchange.visit?.refuse(problem, (error) => sendProblem(exchange, toProblem(exchange, error)))) return
    exchange.headers['content-type'] = PROBLEM_TYPE
  } catch (error) {
    sendProblem(exchange, toProblem(exchange, new Error('A problem could not be written.', { cause: error })))
    return
  }
  send(exchange, problem.status, body)
}
