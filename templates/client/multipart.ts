import { asText, definedEntries, withoutNulls } from './parameters.ts'
import type { BodyPlan } from './plan.ts'
import { newKey } from './retries.ts'

/** RFC 7578. `FormData` will not do: it gives a type only to a part with a file name, and it changes line ends. */
export function writeMultipart({ type, fields, partTypes = {} }: BodyPlan, body: object): [Blob, string] {
  const boundary = newKey()
  const quoted = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`
  const pieces = definedEntries(body).flatMap(([name, given]) => {
    const field = fields?.find((each) => each.name === name)
    const declared = Object.keys(partTypes).includes(name) ? partTypes[name] : undefined
    const part = (content: string | Blob, partType: string | undefined, file = ''): (string | Blob)[] => [
      `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}${file}\r\n`,
      partType ? `Content-Type: ${partType}\r\n\r\n` : '\r\n',
      content,
      '\r\n',
    ]
    if (field?.style === 'json' && ![given].flat().some((item) => item instanceof Blob)) {
      return part(JSON.stringify(given), declared ?? 'application/json')
    }
    if (given === null && withoutNulls(given, field?.nulls) === undefined) return []
    return [given].flat().flatMap((item) => {
      if (item instanceof Blob) {
        const fileName = (item as { name?: string }).name || 'blob'
        const file = `; filename=${quoted(fileName)}${exactName(fileName)}`
        return part(item, item.type || declared || 'application/octet-stream', file)
      }
      const isData = typeof item === 'object' && item !== null && !(item instanceof Date)
      return part(asText(item), isData ? 'application/json' : declared)
    })
  })
  return [new Blob([...pieces, `--${boundary}--\r\n`]), `${type.replace('*', 'form-data')}; boundary=${boundary}`]
}

/** In `filename`, a `%22` that was typed looks like an escaped quotation mark. `filename*` (RFC 8187) tells them apart. */
function exactName(name: string): string {
  if (!/%(22|0D|0A)/.test(name)) return ''
  const bytes = Array.from(new TextEncoder().encode(name), (byte) => `%${byte.toString(16).padStart(2, '0')}`)
  return `; filename*=UTF-8''${bytes.join('')}`
}
