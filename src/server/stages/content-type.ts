import { factsOf } from '../../contract/formats.ts'
import type { Media, MediaKind } from '../../contract/model.ts'
import { escapeComponent } from '../../media/write-parameter.ts'

/**
 * The type with the parameters that the contract declares for it, unless the handler has given its own.
 * Text is always sent in UTF-8. JSON needs no charset (RFC 8259, 11), and nothing is known about bytes.
 */
export function contentTypeOf(
  { type, kind, media }: { type: string; kind: MediaKind; media: Media | undefined },
  isText: boolean,
): string {
  if (type.includes(';')) return type
  const declared = media?.parameters
  const needsCharset =
    isText && (type.startsWith('text/') || factsOf(kind).namesCharset || declared?.charset !== undefined)
  if (!declared) return needsCharset ? `${type}; charset=utf-8` : type
  const parameters = Object.entries(needsCharset ? { ...declared, charset: 'utf-8' } : declared)
  return [type, ...parameters.map(([name, value]) => `${name}=${parameterValue(value)}`)].join('; ')
}

/** A token, or else a quoted string (RFC 9110, 5.6.6). */
function parameterValue(value: string): string {
  if (/^[\w!#$%&'*+.^`|~-]+$/.test(value)) return value
  return `"${value.replace(/[^\x20-\x7e]+/g, escapeComponent).replace(/["\\]/g, '\\$&')}"`
}
