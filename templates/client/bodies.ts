import { writeMultipart } from './multipart.ts'
import { asText, definedEntries, writeParameter } from './parameters.ts'
import { type CallRequest, isRecord, type Plan } from './plan.ts'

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

/** An event stream is left unread. */
export async function readBody(response: Response, read: Plan['read']): Promise<unknown> {
  const [type = '', ...settings] = (response.headers.get('content-type') ?? '').toLowerCase().split(/\s*;\s*/)
  if (!response.body || response.status === 204 || response.status === 205) return undefined
  if (response.ok && read === 'file') return response.blob()
  const wantsText = response.ok && read === 'text'
  if (response.ok && type === 'text/event-stream' && !wantsText) return response.body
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
