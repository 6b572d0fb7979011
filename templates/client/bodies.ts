import { writeMultipart } from './multipart.ts'
import { asText, definedEntries, writeParameter } from './parameters.ts'
import { type CallRequest, isRecord, type Plan } from './plan.ts'
import type { StreamEvent } from './public-types.ts'

/** The body to send, and its media type. */
export function writeBody(
  { bodies = [] }: Plan,
  { body, contentType }: CallRequest,
): [(string | Blob)?, (string | undefined)?] {
  const declared = bodies.find((each) => each.type === contentType) ?? bodies[0]
  if (body === undefined || !declared) return []
  const type = contentType ?? (declared.type.includes('*') ? undefined : declared.type)
  if (body instanceof Blob) {
    const own = bodies.some((each) => each.type === body.type || each.type.includes('*')) ? body.type : ''
    return [body, contentType ?? (own || type || 'application/octet-stream')]
  }
  if (declared.kind === 'json') return [JSON.stringify(body), type ?? 'application/json']
  if (declared.kind === 'multipart') return writeMultipart(declared, body as object)
  if (declared.kind === 'raw') return [asText(body), type]
  const pairs = definedEntries(body as object).flatMap(([name, value]) => {
    const field = declared.fields?.find((each) => each.name === name)
    // Without a style, an object is sent as JSON (OpenAPI, "Encoding Object").
    const style = field?.style || (isRecord(value) && !(value instanceof Date) ? 'json' : 'form')
    return writeParameter({ name, in: 'query', explode: true, ...field, style }, value)
  })
  return [pairs.join('&'), type]
}

export async function readBody(response: Response, read: Plan['read']): Promise<unknown> {
  const [type = '', ...settings] = (response.headers.get('content-type') ?? '').toLowerCase().split(/\s*;\s*/)
  if (!response.body || response.status === 204 || response.status === 205) return undefined
  if (response.ok && read === 'file') return response.blob()
  const wantsText = response.ok && read === 'text'
  if (response.ok && type === 'text/event-stream' && !wantsText)
    return readEvents(response.body, read === 'json-events')
  if (response.ok && !wantsText && type && !/^text\/|[/+](json|xml)$/.test(type)) return response.blob()
  const charset = settings.find((setting) => setting.startsWith('charset='))?.slice('charset='.length)
  const text = decoderFor(charset).decode(await response.arrayBuffer())
  const isJson = /[/+]json$/.test(type)
  // Some servers send a string as JSON, and some send it bare under the same media type.
  if (wantsText && !(isJson && text.startsWith('"'))) return text
  if (!isJson) return type || text ? text : undefined
  try {
    return text === '' ? undefined : JSON.parse(text)
  } catch (error) {
    if (response.ok && !wantsText) throw error
    return text
  }
}

function decoderFor(charset = 'utf-8'): { decode(bytes: ArrayBuffer): string } {
  try {
    return new TextDecoder(charset.replace(/"/g, ''))
  } catch {
    return new TextDecoder()
  }
}

/** The HTML Standard, 9.2.6, "Interpreting an event stream". */
async function* readEvents(body: NonNullable<Response['body']>, json: boolean): AsyncGenerator<StreamEvent<unknown>> {
  let data: string[] = []
  let event = ''
  let id: string | undefined
  for await (const line of readLines(body)) {
    const [, field, value = ''] = /^([^:]*):? ?([\s\S]*)$/.exec(line) ?? []
    if (field === 'data') data.push(value)
    else if (field === 'event') event = value
    else if (field === 'id') id = value
    if (line !== '') continue
    const text = data.join('\n')
    if (data.length > 0) yield { data: json ? JSON.parse(text) : text, event: event || 'message', id }
    data = []
    event = ''
  }
}

async function* readLines(body: NonNullable<Response['body']>): AsyncGenerator<string, void, undefined> {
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
  } finally {
    await reader.cancel().catch(() => undefined)
  }
}
