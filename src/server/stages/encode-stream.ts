import { isObject } from '../../contract/json.ts'
import { collectionOf } from '../../contract/resources/collections.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import type { RowWriter } from '../../media/codec.ts'
import { CODECS } from '../../media/codecs.ts'
import { writeEvent } from '../../media/events.ts'
import { writeJson } from '../../media/json.ts'
import type { Exchange } from '../exchange.ts'
import type { ServerEvent } from '../handler.ts'
import type { Chunks } from '../http/send.ts'
import type { Site } from '../site.ts'
import type { Variant } from './answer.ts'
import { dataViolations, invalidResponse } from './check-response.ts'

/** Rows are gathered into chunks of about this many characters, since a write for each would be slow. */
const CHUNK = 16 * 1024
/** In milliseconds. Proxies close a connection that stays silent for a minute. */
const HEARTBEAT = 15_000

export interface EncodedStream {
  chunks: Chunks
  isText: boolean
  /** Lets go of the source, whether or not `chunks` was read. */
  close(): void
}

/** `start` goes before rows that are encoded here, and not before bytes or text that the handler has made. */
export async function encodeStream(
  site: Site,
  exchange: Exchange,
  variant: Variant,
  source: AsyncIterable<unknown>,
  start = '',
): Promise<EncodedStream> {
  const iterator = source[Symbol.asyncIterator]()
  // Not awaited: a generator that is waiting for something returns only after that.
  const close = (): void =>
    void iterator.return?.()?.catch((error) => exchange.logError(error, 'A stream failed to close'))
  if (variant.kind === 'events') return { chunks: events(site, exchange, variant, iterator), isText: true, close }

  // The first piece is read before the status goes out, so a source that fails at once still gives a problem.
  const first = await iterator.next()
  const pieces = (async function* () {
    for (let next = first; !next.done; next = await iterator.next()) yield next.value
  })()
  const isList = variant.shape.types.has('array') || !!collectionOf(variant.shape, exchange.operation)
  const isRaw = first.done ? !isList : first.value instanceof Uint8Array || (typeof first.value === 'string' && !isList)
  if (isRaw) return { chunks: pieces as Chunks, isText: typeof first.value === 'string', close }
  return { chunks: rows(site, exchange, variant, pieces, start), isText: true, close }
}

async function* rows(
  site: Site,
  exchange: Exchange,
  variant: Variant,
  source: AsyncIterable<unknown>,
  start: string,
): Chunks {
  const item = collectionOf(variant.shape, exchange.operation)?.item ?? variant.shape.items
  const schema = site.runtime.settings.checkResponses && { allOf: [...item.certain] }
  let writer: RowWriter | undefined
  let text = ''
  for await (const given of source) {
    const row = site.outgoing.convert(given, item)
    const violations = schema && schema.allOf.length > 0 ? dataViolations(site, schema, row) : []
    if (violations.length > 0) throw invalidResponse(exchange, 'A streamed row breaks the contract.', violations)
    if (writer) text += writer.between ?? ''
    else {
      writer = rowWriter(variant, item, [row])
      text = start + writer.open
    }
    text += writer.item(row)
    if (text.length < CHUNK) continue
    yield text
    text = ''
  }
  const last = writer ?? rowWriter(variant, item, [])
  yield (writer ? text : start + last.open) + last.close
}

function rowWriter({ kind, type, shape }: Variant, item: Shape, samples: unknown[]): RowWriter {
  const codec = CODECS[kind]
  if (codec) return codec.rows(shape, item, samples)
  if (/ndjson|jsonl/.test(type)) return { open: '', item: (row) => `${writeJson(row)}\n`, close: '' }
  if (kind === 'hal') return { open: '{"_embedded":{"items":[', between: ',', item: writeJson, close: ']}}' }
  return { open: '[', between: ',', item: (row) => writeJson(row).replaceAll('<', '\\u003c'), close: ']' }
}

async function* events(
  { outgoing, runtime }: Site,
  exchange: Exchange,
  { shape }: Variant,
  source: AsyncIterator<unknown>,
): Chunks {
  // The schema may describe the event with its `data`, or the data alone.
  const described = shape.types.has('array') ? shape.items : shape
  const dataShape = described.properties.get('data') ?? described
  const { signal } = exchange
  const end = (): void => exchange.abort()
  let wake = (): void => {}
  signal.addEventListener('abort', () => wake())
  const timer = setInterval(() => wake(), HEARTBEAT)
  runtime.eventStreams.add(end)
  try {
    let pending = source.next()
    while (!signal.aborted && !runtime.closing) {
      const next = await new Promise<IteratorResult<unknown> | undefined>((resolve, reject) => {
        wake = () => resolve(undefined)
        pending.then(resolve, reject)
      })
      if (next?.done) return
      if (!next) {
        if (!signal.aborted) yield ':\n\n'
        continue
      }
      const { value } = next
      if (typeof value === 'string' || value instanceof Uint8Array) yield value
      else {
        const event = (isObject(value) && 'data' in value ? value : { data: value }) as unknown as ServerEvent
        yield writeEvent({ ...event, data: outgoing.convert(event.data, dataShape) })
      }
      pending = source.next()
      // It is awaited above, unless the stream ends first.
      pending.catch(() => {})
    }
  } finally {
    clearInterval(timer)
    runtime.eventStreams.delete(end)
  }
}
