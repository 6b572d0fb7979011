import type { AnyResult, AnySuccess, CallRequest, Plan } from './plan.ts'
import { ProblemError, type StreamEvent } from './public-types.ts'
import { pause, retryAfter, retryDelay } from './retries.ts'

/** How many reconnections in a row may bring nothing new, unless `reconnect: true` is set. */
const MOST_RECONNECTIONS = 5
/** In milliseconds. A connection that lasted this long with no event was quiet, not faulty. */
const QUIET_CONNECTION = 10_000

type StreamBody = NonNullable<Response['body']>

/** What lasts from one connection to the next. */
interface StreamState {
  id: string | undefined
  /** The reconnection time, in seconds. */
  retry: number
  /** The events so far. */
  count: number
}

/** The body of an event stream, which `readBody` leaves unread. */
export function streamOf(result: AnySuccess): StreamBody | undefined {
  const { body } = result.response
  return body && result.data === body ? body : undefined
}

/** The events of a stream, over as many connections as it takes (the HTML Standard, 9.2.3). */
export async function* followEvents(
  plan: Plan,
  { reconnect, signal }: CallRequest,
  first: StreamBody,
  reopen: (lastId: string | undefined) => Promise<AnyResult>,
  maxRetryWait: number,
): AsyncGenerator<StreamEvent<unknown>> {
  const mayRepeat = reconnect !== false && (plan.method === 'GET' || plan.method === 'QUERY')
  const state: StreamState = { id: undefined, retry: 1, count: 0 }
  let body: StreamBody | undefined = first
  let failure: unknown
  let failures = 0
  let asked = 0
  for (;;) {
    if (body) {
      const before = { ...state, time: Date.now() }
      const broken: { error: unknown } | undefined = yield* readEvents(body, plan.read === 'json-events', state)
      if (!broken && !(mayRepeat && reconnect)) return
      signal?.throwIfAborted()
      failure = broken?.error
      // With no id to resume from, events could be repeated or missed, and nobody would know.
      if (!mayRepeat || !(reconnect || state.id || state.count === 0)) throw failure
      const wasOfUse = state.count > before.count ? reconnect : Date.now() - before.time >= QUIET_CONNECTION
      if (wasOfUse || state.id !== before.id) failures = 0
    }
    if (failures >= MOST_RECONNECTIONS && !reconnect) throw failure
    const backoff = failures && Math.min(Math.max(state.retry, 0.05) * 2 ** failures, maxRetryWait)
    await pause(Math.max(state.retry, backoff * (0.75 + Math.random() / 4), asked), signal)
    failures++

    const result = await reopen(state.id)
    if (result.status === 204) return
    body = result.ok === true ? streamOf(result) : undefined
    asked = 0
    if (result.ok === false) {
      failure = new ProblemError(result.problem)
      asked = retryAfter(result.response) ?? 0
      const mayPass = retryDelay(result, plan.method, false, 0) !== undefined
      if (!mayPass || (asked > maxRetryWait && !reconnect)) throw failure
    } else if (!body) throw new Error(`${plan.id}: the server's response to a reconnection is not an event stream.`)
  }
}

/** The HTML Standard, 9.2.6, "Interpreting an event stream". If the connection breaks, it returns the error. */
async function* readEvents(
  body: StreamBody,
  json: boolean,
  state: StreamState,
): AsyncGenerator<StreamEvent<unknown>, { error: unknown } | undefined> {
  let data: string[] = []
  let event = ''
  let { id } = state
  for await (const line of readLines(body)) {
    if (typeof line !== 'string') return line
    const [, field, value = ''] = /^([^:]*):? ?([\s\S]*)$/.exec(line) ?? []
    if (field === 'data') data.push(value)
    else if (field === 'event') event = value
    else if (field === 'id' && !value.includes('\0')) id = value
    else if (field === 'retry' && /^\d+$/.test(value)) state.retry = Number(value) / 1000
    if (line !== '') continue
    // Only now, since an event that was cut off must be sent again.
    state.id = id
    const text = data.join('\n')
    if (data.length > 0) {
      state.count++
      yield { data: json ? JSON.parse(text) : text, event: event || 'message', id }
    }
    data = []
    event = ''
  }
  return undefined
}

async function* readLines(body: StreamBody): AsyncGenerator<string | { error: unknown }, void, undefined> {
  const reader = body.getReader()
  const decoder = new TextDecoder()
  let rest = ''
  let afterReturn = false
  try {
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const text = decoder.decode(chunk.value, { stream: true })
      // A CR LF may be split between two chunks.
      const lines: string[] = (rest + (afterReturn ? text.replace(/^\n/, '') : text)).split(/\r\n?|\n/)
      afterReturn = text.endsWith('\r')
      rest = lines.pop() ?? ''
      yield* lines
    }
  } catch (error) {
    yield { error }
  } finally {
    await reader.cancel().catch(() => undefined)
  }
}
