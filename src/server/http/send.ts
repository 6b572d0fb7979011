import type { IncomingMessage, ServerResponse } from 'node:http'
import { Readable, type Transform, Writable } from 'node:stream'
import { pipeline } from 'node:stream/promises'
import { PROBLEM_TYPE } from '../../contract/media-type.ts'
import { writeJson } from '../../media/json.ts'
import type { ErrorFormatter, Exchange } from '../exchange.ts'
import { isProblem, Problem } from '../problem.ts'
import { dropIfStalled, whenClosed } from './connection.ts'
import { exposeHeaders } from './cors.ts'
import { safeHeaders } from './headers.ts'

/** In milliseconds: how long the rest of a refused body is discarded, so that its sender can read the refusal. */
const LINGER = 5000
/** A body above this many bytes is watched even if it seems to have left, since other middleware may still hold it. */
const LARGE_BODY = 16 * 1024

export type Chunks = AsyncIterable<Uint8Array | string>

export function send(exchange: Exchange, status: number, body?: string | Uint8Array): void {
  if (exchange.answered) return
  // A HEAD with a handler of its own does not know the length of the GET, and may state no other (RFC 9110, 8.6).
  const hasLength = status !== 204 && status !== 304 && (body !== undefined || exchange.operation?.method !== 'HEAD')
  if (hasLength) exchange.headers['content-length'] = String(body ? Buffer.byteLength(body) : 0)
  const { res, runtime } = exchange
  try {
    writeHead(exchange, status)
    res.end(exchange.method === 'HEAD' ? undefined : body)
    if (res.writableLength > 0 || (body && body.length > LARGE_BODY))
      dropIfStalled(res, runtime.settings.limits.stallTime)
  } catch (error) {
    // Other middleware may have wrapped the methods of `res`. Its failure costs this response and no other.
    exchange.logError(error, 'The response could not be written')
    res.destroy()
  }
  exchange.record(status)
}

export async function sendStream(exchange: Exchange, status: number, chunks: Chunks, coder?: Transform): Promise<void> {
  const { res, runtime } = exchange
  try {
    writeHead(exchange, status)
    res.flushHeaders()
    dropIfStalled(res, runtime.settings.limits.stallTime)
    await pipeline([Readable.from(chunks, { objectMode: false }), ...(coder ? [coder] : []), sinkOf(res)])
    res.end()
  } catch (error) {
    // The status is out, so the broken connection is what tells the caller that the body is not whole.
    const { code, name } = error as NodeJS.ErrnoException
    if (code !== 'ERR_STREAM_PREMATURE_CLOSE' && name !== 'AbortError')
      exchange.logError(error, 'A streamed response failed')
    res.destroy()
  }
  exchange.record(status)
}

/** Stands between a stream and `res`, where a wrapper of `write` or `end` that throws would end the process. */
function sinkOf(res: ServerResponse): Writable {
  let resume: (() => void) | undefined
  const sink = new Writable({
    write(chunk, _, done) {
      try {
        if (res.write(chunk) === false) resume = done
      } catch (error) {
        return done(error as Error)
      }
      if (resume !== done) done()
    },
  })
  res.on('drain', () => {
    const waiting = resume
    resume = undefined
    waiting?.()
  })
  whenClosed(res, () => sink.destroy())
  return sink
}

export function writeHead(exchange: Exchange, status: number): void {
  const { req, res, headers, runtime } = exchange
  exchange.answered = true
  exchange.wakeReader?.()
  // Middleware that ran before this one may have its own reasons to vary.
  const earlier = res.getHeader('vary')
  if (earlier) for (const name of String(earlier).split(',')) exchange.varyOn(name.trim())
  const cookies = headers['set-cookie'] && res.getHeader('set-cookie')
  if (cookies) headers['set-cookie'] = [cookies, headers['set-cookie']].flat().map(String)
  exposeHeaders(exchange, status)
  if (exchange.vary) headers.vary = exchange.vary
  headers['cache-control'] ??= 'no-store'
  if (runtime.settings.publicUrl?.startsWith('https:')) headers['strict-transport-security'] ??= 'max-age=31536000'
  if (runtime.closing) headers.connection = 'close'
  res.writeHead(status, headers)
  if (!req.complete && hasBody(req)) {
    req.resume()
    setTimeout(() => req.complete || req.socket.destroy(), LINGER).unref()
  }
}

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0
}

/** Any error as the problem that the caller gets. What is not meant for callers goes to the log alone. */
export function toProblem(
  exchange: Exchange,
  error: unknown,
  fallback?: (error: unknown) => Problem | undefined,
): Problem {
  if (isProblem(error)) return error
  let translated: Problem | undefined
  try {
    translated = exchange.runtime.settings.translateError?.(error) ?? fallback?.(error)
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
  if (exchange.formatError) void sendFormatted(exchange, problem, exchange.formatError)
  else sendDocument(exchange, problem)
}

async function sendFormatted(exchange: Exchange, problem: Problem, format: ErrorFormatter): Promise<void> {
  const { headers } = exchange
  const before = { ...headers }
  // After a timeout the pipeline is still at work. It must neither respond meanwhile, nor leave its headers behind.
  exchange.answered = true
  const formatted = await format(exchange, problem)
  exchange.answered = false
  for (const name of Object.keys(headers)) delete headers[name]
  Object.assign(headers, formatted?.headers ?? before)
  if (!formatted) return sendDocument(exchange, problem)
  for (const name of String(headers.vary ?? '').match(/[^\s,]+/g) ?? []) exchange.varyOn(name)
  send(exchange, formatted.status, formatted.body)
}

function sendDocument(exchange: Exchange, problem: Problem): void {
  let body: string
  try {
    body = writeJson(problemDocument(exchange, problem))
    Object.assign(exchange.headers, safeHeaders(problem.headers))
    exchange.headers['content-type'] = PROBLEM_TYPE
  } catch (error) {
    sendProblem(exchange, toProblem(exchange, new Error('A problem could not be written.', { cause: error })))
    return
  }
  send(exchange, problem.status, body)
}
