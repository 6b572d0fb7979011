import { factsOf, formatOf } from './formats.ts'
import type { Media, MediaKind } from './model.ts'

export const JSON_TYPE = 'application/json'
export const FORM_TYPE = 'application/x-www-form-urlencoded'
export const HAL_TYPE = 'application/hal+json'
export const HAL_FORMS_TYPE = 'application/prs.hal-forms+json'
export const MERGE_PATCH_TYPE = 'application/merge-patch+json'
export const PROBLEM_TYPE = 'application/problem+json'

const KINDS: Record<string, MediaKind> = {
  [FORM_TYPE]: 'form',
  'text/event-stream': 'events',
}

/** The type and subtype alone, in lower case (RFC 9110, 8.3.1). */
export function essenceOf(contentType: string): string {
  const end = contentType.indexOf(';')
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase()
}

/** The parameters of a media type, by name in lower case and without quotes (RFC 9110, 5.6.6). */
export function parametersOf(contentType: string): Record<string, string> | undefined {
  const found = [...contentType.matchAll(/;\s*([\w!#$%&'*+.^`|~-]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;\s]+))/g)]
  const entries = found.map(([, name = '', quoted, bare]) => [
    name.toLowerCase(),
    bare ?? quoted?.replace(/\\(.)/g, '$1'),
  ])
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

export function kindOf(type: string): MediaKind {
  if (Object.hasOwn(KINDS, type)) return KINDS[type] as MediaKind
  const format = formatOf(type)
  if (format && !factsOf(format).optIn) return format
  if (/[/+]json$/.test(type)) return 'json'
  if (type.startsWith('multipart/')) return 'multipart'
  return type.startsWith('text/') ? 'text' : 'binary'
}

/** Whether `range`, such as `image/*`, includes `type`. */
export function covers(range: string, type: string): boolean {
  if (range === type || range === '*/*') return true
  const [before = '', after] = range.split('*')
  return after !== undefined && type.startsWith(before) && type.endsWith(after)
}

/** The most specific of the declared types that includes `type`. */
export function mediaFor(content: readonly Media[], type: string): Media | undefined {
  return (
    content.find((media) => media.type === type) ??
    content.find((media) => media.type !== '*/*' && covers(media.type, type)) ??
    content.find((media) => media.type === '*/*')
  )
}

/** The declared JSON form of a body, if it has one. */
export function jsonMedia(content: readonly Media[] | undefined): Media | undefined {
  return content?.find((media) => media.kind === 'json') ?? content?.find((media) => media.kind === 'hal')
}
