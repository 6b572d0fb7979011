import { setTimeout as sleep } from 'node:timers/promises'
import { SetupError } from '../contract/findings.ts'
import { essenceOf, jsonMedia } from '../contract/media-type.ts'
import type { Operation } from '../contract/model.ts'
import { successResponses } from '../contract/operations.ts'
import { escapeComponent } from '../media/write-parameter.ts'
import { encodeRequest } from '../samples/encode-request.ts'
import type { SampleRequest } from '../samples/request.ts'
import { noteWrite } from './changes.ts'
import { type Call, type Exchange, isSafe } from './exchange.ts'
import { judge } from './judge/judge.ts'
import { headersForLink } from './requests/link-headers.ts'
import type { Caller, Renewer, Run } from './run.ts'
import { parseBody } from './wire/body.ts'
import { SIGNS_OUT } from './wire/credentials.ts'
import { NOTHING, type Received, type Sent, transport } from './wire/transport.ts'

/** Ends a run early, with what it has found. */
export class Halt extends Error {}

type Asked = Pick<Exchange, 'operation' | 'described' | 'request' | 'call'>

const RETRIES = 2
/** An operation that hangs this often is left alone, or each of its probes would wait out the timeout. */
const MOST_TIMEOUTS = 2

/** Every request of a run goes through here: it is held to the origin and the allowed methods, sent, and judged. */
export class HttpCaller implements Caller {
  requests = 0
  signal: AbortSignal | undefined
  onRequest: (() => void) | undefined
  renewer: Renewer | undefined
  readonly #run: Run
  #answered = false
  #halted: string | undefined
  /** The failures since the last answer. */
  #failures: string[] = []

  constructor(run: Run) {
    this.#run = run
  }

  send(operation: Operation, request: SampleRequest, call: Call = {}): Promise<Exchange> {
    return this.#exchange({ operation, described: !call.method, request, call }, () =>
      this.#encode(operation, request, call),
    )
  }

  async sendUnjudged(operation: Operation, request: SampleRequest, call: Call = {}): Promise<Exchange> {
    const sent = this.#encode(operation, request, call)
    const received = await this.#transport(operation, sent)
    return (await this.#read({ operation, described: true, request, call }, sent, received)).exchange
  }

  async follow(url: URL, source: Exchange, call: Call): Promise<Exchange | undefined> {
    const { settings, routes } = this.#run
    const found = routes.at(url).get('GET')
    if (url.origin !== settings.origin || SIGNS_OUT.test(url.pathname)) return undefined
    if (found && settings.excluded.has(found)) return undefined
    const operation = found ?? source.operation
    const headers = { accept: found ? acceptFor(found) : '*/*', ...headersForLink(this.#run, operation, source) }
    const prepare = (): Sent => this.#prepare('GET', url.pathname + url.search, headers, call)
    return this.#exchange({ operation, described: !!found, call }, prepare)
  }

  #encode(operation: Operation, request: SampleRequest, call: Call): Sent {
    const { contract, settings, files } = this.#run
    const { url, headers, body } = encodeRequest(contract, operation, request)
    const bytes = call.body !== undefined ? Buffer.from(call.body) : body === undefined ? undefined : files.fill(body)
    const method = call.method ?? operation.method
    const sent = this.#prepare(method, settings.basePath + url, { accept: acceptFor(operation), ...headers }, call)
    return { ...sent, body: bytes }
  }

  #prepare(method: string, target: string, own: Record<string, string>, call: Call): Sent {
    const { headers, query } = this.#run.credentials.of(call.as)
    const present = new URLSearchParams(target.split('?')[1])
    const pairs = Object.entries(query)
      .filter(([name]) => !present.has(name))
      .map(([name, value]) => `${escapeComponent(name)}=${escapeComponent(value)}`)
    // The user's cookie takes the place of a made-up one with its name.
    const isGiven = (pair: string): boolean => `; ${headers.cookie}`.includes(`; ${pair.split('=')[0]}=`)
    const cookie = [...(own.cookie?.split('; ') ?? []).filter((pair) => !isGiven(pair)), headers.cookie]
      .filter(Boolean)
      .join('; ')
    const { 'content-type': type } = own
    return {
      method,
      origin: this.#run.settings.origin,
      target: pairs.length > 0 ? `${target}${target.includes('?') ? '&' : '?'}${pairs.join('&')}` : target,
      headers: {
        ...own,
        ...headers,
        ...(cookie && { cookie }),
        ...(type && { 'content-type': type }),
        ...call.headers,
      },
    }
  }

  /** `prepare` is called again when the credentials have changed. */
  async #exchange(asked: Asked, prepare: () => Sent): Promise<Exchange> {
    const { settings, instances, userName } = this.#run
    const { operation } = asked
    if (this.#halted || this.signal?.aborted) throw new Halt(this.#halted ?? 'The run was stopped.')
    // Any request of the second user's may rightly be refused.
    if (userName === 'second user') asked.call = { what: 'a request of the second user', ...asked.call, provokes: true }
    await this.renewer?.renewIfDue()
    let sent = prepare()
    const record = this.#run.recordOf(operation)
    const allowed = (settings.write || isSafe(sent.method)) && !settings.excluded.has(operation)
    if (!allowed || record.timeouts >= MOST_TIMEOUTS) return { ...asked, sent, ...NOTHING, type: '', data: undefined }

    let received = await this.#transport(operation, sent)
    if (received.status === 401 && !asked.call.as) {
      await this.renewer?.renewAfterRefusal(operation, async () => {
        sent = prepare()
        received = await this.#transport(operation, sent)
        return received.status
      })
    }
    if (received.failure === 'timeout') record.timeouts++
    const { exchange, malformed } = await this.#read(asked, sent, received)
    const isDown = received.failure === 'ECONNREFUSED'
    // The request that brought the server down has been reported, and this one is innocent.
    if (!isDown || this.#failures.length === 0) judge(this.#run, exchange, malformed)
    instances.learn(exchange)
    noteWrite(this.#run, exchange)
    this.#failures = received.failure ? [...this.#failures, received.failure] : []
    if (isDown || this.#failures.filter((each) => each === 'timeout').length >= 3 * MOST_TIMEOUTS) {
      this.#halted = 'The server stopped responding.'
      throw new Halt(this.#halted)
    }
    return exchange
  }

  async #read(asked: Asked, sent: Sent, received: Received): Promise<{ exchange: Exchange; malformed?: Error }> {
    if (received.failure && !this.#answered && /^E(?!CONNRESET|PIPE)|CERT|SIGN/.test(received.failure)) {
      throw new SetupError(
        `${sent.origin} cannot be reached (${received.failure}). Start the server, or check the URL.`,
      )
    }
    this.#answered = true
    const type = essenceOf(received.headers['content-type'] ?? '')
    const exchange: Exchange = { ...asked, sent, ...received, type, data: undefined }
    try {
      if (received.bytes.length > 0 && !received.partial) exchange.data = await parseBody(this.#run.contract, exchange)
      return { exchange }
    } catch (error) {
      return { exchange, malformed: error as Error }
    }
  }

  async #transport(operation: Operation, sent: Sent): Promise<Received> {
    const { timeout, maxWait } = this.#run.settings
    const record = this.#run.recordOf(operation)
    for (let retries = 0; ; retries++) {
      this.requests++
      record.requests++
      this.onRequest?.()
      const received = await transport(sent, timeout)
      if (received.status !== 429 || record.throttled) return received
      const wait = waitOf(received)
      record.throttled = wait > maxWait || retries === RETRIES
      if (record.throttled) return received
      await sleep(wait, undefined, { signal: this.signal }).catch(() => {})
    }
  }
}

function acceptFor(operation: Operation): string {
  const content = successResponses(operation).flatMap((response) => response.content)
  return (jsonMedia(content) ?? content[0])?.type ?? '*/*'
}

/** `Retry-After` is seconds or a date (RFC 9110, 10.2.3). */
function waitOf({ headers }: Received): number {
  const value = headers['retry-after'] ?? ''
  const wait = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()
  return Number.isNaN(wait) ? 1000 : Math.max(0, wait)
}
