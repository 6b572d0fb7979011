import { percentDecoded } from '../contract/files/addresses.ts'
import { JSON_TYPE } from '../contract/media-type.ts'
import { readJson } from '../media/json.ts'
import { unescapeQuery } from '../media/pairs.ts'
import type { Exchange } from '../server/exchange.ts'
import { allowPreflight, isPreflight } from '../server/http/cors.ts'
import { send, sendProblem, toProblem } from '../server/http/send.ts'
import { Problem } from '../server/problem.ts'
import { readBytes } from '../server/stages/read-body.ts'
import type { MockEvents } from './events.ts'

export const EVENTS_PATH = '/__mock/webhooks/'

/** Serves `POST /__mock/webhooks/{name}?to={url}`. Gives false if the request is for another path. */
export function serveEventRequest(exchange: Exchange, basePath: string, events: MockEvents): boolean {
  const start = [EVENTS_PATH, basePath + EVENTS_PATH].find((each) => exchange.path.startsWith(each))
  if (!start) return false
  if (isPreflight(exchange)) {
    allowPreflight(exchange, 'POST')
    send(exchange, 204)
  } else {
    const name = percentDecoded(exchange.path.slice(start.length))
    sendEvent(exchange, name, events).catch((error) => sendProblem(exchange, toProblem(exchange, error)))
  }
  return true
}

async function sendEvent(exchange: Exchange, name: string, events: MockEvents): Promise<void> {
  if (exchange.method !== 'POST') throw new Problem(405, 'Use POST to send an event.', { headers: { allow: 'POST' } })
  const [to] = exchange.query.get('to') ?? []
  if (!to) throw new Problem(400, "Give the receiver's URL, as in ?to=http://localhost:4000/events.")
  const { bodySize, depth } = exchange.runtime.settings.limits
  const text = (await readBytes(exchange, bodySize)).toString()
  let given: [url: string, body: unknown]
  try {
    given = [unescapeQuery(to), text.trim() ? readJson(text, depth) : undefined]
  } catch {
    throw new Problem(400, "`to` must be percent-encoded, and the event's body must be JSON.")
  }
  const sent = await events.send(name, ...given)
  exchange.headers['content-type'] = JSON_TYPE
  send(exchange, 200, JSON.stringify(sent))
}
