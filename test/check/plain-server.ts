import { once } from 'node:events'
import { createServer } from 'node:http'
import { onTestFinished } from 'vitest'
import { check } from '../../src/check/index.ts'
import { contractFile } from '../support/files.ts'

/**
 * A `node:http` server, until the test ends. `answer` gets each request and gives `[status, body, headers]`, or nothing
 * if it has written the response itself. A body that is not text or bytes goes as JSON.
 */
export async function plainServer(answer) {
  const requests = []
  const server = createServer(async (req, res) => {
    const url = new URL(req.url, 'http://localhost')
    const chunks = []
    await new Promise((resolve) => req.on('data', (chunk) => chunks.push(chunk)).on('end', resolve))
    const bytes = Buffer.concat(chunks)
    const { method, headers } = req
    const request = {
      method,
      target: req.url,
      path: url.pathname,
      query: url.searchParams,
      headers,
      bytes,
      text: String(bytes),
    }
    requests.push(request)
    const [status, body, more] = (await answer(request, res)) ?? []
    if (!status) return
    const raw = typeof body === 'string' || body instanceof Uint8Array ? body : (JSON.stringify(body) ?? '')
    const content = raw.length > 0 && { 'content-type': 'application/json', 'content-length': Buffer.byteLength(raw) }
    res.writeHead(
      status,
      Object.fromEntries(Object.entries({ ...content, ...more }).filter(([, value]) => value !== undefined)),
    )
    res.end(raw)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const close = () => server.close().closeAllConnections()
  onTestFinished(close)
  return { url: `http://127.0.0.1:${server.address().port}`, requests, close }
}

/** Checks a plain server against a contract. */
export async function checkPlain(contract, answer, options = {}) {
  const server = await plainServer(answer)
  const report = await check({ contract: contractFile(contract), url: server.url, ...options })
  return { ...server, report }
}

export const codes = (findings) => [...new Set(findings.map(({ code }) => code))]

export const results = ({ operations }) => Object.fromEntries(operations.map(({ id, result }) => [id, result]))

export function parsed(text) {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}
