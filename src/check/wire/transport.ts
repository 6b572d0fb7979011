import { request as httpRequest, type IncomingMessage } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { brotliDecompressSync, unzipSync } from 'node:zlib'

export interface Sent {
  method: string
  origin: string
  /** The path and query, exactly as they go on the wire. */
  target: string
  /** By name in lower case. */
  headers: Record<string, string>
  body?: Buffer
}

export interface Received {
  status: number
  headers: Record<string, string>
  /** Each `Set-Cookie`, since those cannot be joined. */
  cookies?: string[]
  /** Without their content coding. */
  bytes: Buffer
  /** The body was a stream, or too large, and was not read to its end. */
  partial: boolean
  /** Bytes followed an answer that can have no body. */
  stray: boolean
  /** Why there was no whole answer: an error's code, or `timeout`. */
  failure?: string
}

export const NOTHING: Received = { status: 0, headers: {}, bytes: Buffer.alloc(0), partial: false, stray: false }

const MOST_BYTES = 32 * 1024 * 1024
const MOST_HEADER_BYTES = 256 * 1024
const STREAM = /^(text\/event-stream|multipart\/x-mixed-replace|application\/(x-ndjson|jsonl|json-seq|stream\+json))/i
const STREAM_MILLISECONDS = 200

/**
 * One request on a connection of its own. `fetch` will not do: it adds `Cache-Control: no-cache` to a conditional
 * request, to which many servers never answer 304, and it hides a body that should not be there.
 */
export function transport({ method, origin, target, headers, body }: Sent, timeout: number): Promise<Received> {
  return new Promise((resolve) => {
    const length = body && { 'content-length': String(body.length) }
    const request = (origin.startsWith('https:') ? httpsRequest : httpRequest)(origin, {
      method,
      path: target,
      headers: { 'user-agent': 'specbound-check', ...headers, ...length },
      agent: false,
      maxHeaderSize: MOST_HEADER_BYTES,
    })
    const chunks: Buffer[] = []
    let response: IncomingMessage | undefined
    let timer = setTimeout(() => end({ ...NOTHING, failure: 'timeout' }), timeout)

    function end(received: Received): void {
      clearTimeout(timer)
      resolve(received)
      request.destroy()
    }
    const finish = (traits: Partial<Received>): void => end(read(response as IncomingMessage, chunks, traits))
    function fail({ code = 'an error' }: NodeJS.ErrnoException): void {
      if (!response?.complete) end({ ...NOTHING, failure: code })
      else if (code.startsWith('HPE_') && chunks.length === 0) finish({ stray: true })
    }

    request.on('error', fail).on('response', (incoming) => {
      response = incoming
      let size = 0
      if (STREAM.test(incoming.headers['content-type'] ?? '')) {
        clearTimeout(timer)
        timer = setTimeout(() => finish({ partial: true }), STREAM_MILLISECONDS)
      }
      incoming.on('error', fail).on('end', () => finish({}))
      incoming.on('data', (chunk: Buffer) => {
        chunks.push(chunk)
        size += chunk.length
        if (size > MOST_BYTES) finish({ partial: true })
      })
    })
    request.end(body)
  })
}

function read(response: IncomingMessage, chunks: Buffer[], traits: Partial<Received>): Received {
  const headers = Object.fromEntries(Object.entries(response.headers).map(([name, value]) => [name, String(value)]))
  const cookies = response.headers['set-cookie']
  const received = {
    ...NOTHING,
    status: response.statusCode ?? 0,
    headers,
    cookies,
    bytes: Buffer.concat(chunks),
    ...traits,
  }
  const coding = headers['content-encoding']?.toLowerCase() ?? 'identity'
  if (coding === 'identity' || received.bytes.length === 0) return received
  try {
    const decode = coding === 'br' ? brotliDecompressSync : unzipSync
    return { ...received, bytes: decode(received.bytes, { maxOutputLength: MOST_BYTES }) }
  } catch {
    // A coding that is not known, or that unpacks to too much, leaves the body unjudged.
    return { ...received, partial: true }
  }
}
