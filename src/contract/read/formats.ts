import { HAL_FORMS_TYPE, HAL_TYPE, kindOf, MERGE_PATCH_TYPE, PROBLEM_TYPE } from '../media-type.ts'
import type { Format, Media } from '../model.ts'

const TYPES: Record<Format, string[]> = {
  hal: [HAL_TYPE, HAL_FORMS_TYPE],
  xml: ['application/xml'],
  csv: ['text/csv'],
  html: ['text/html'],
}

/** Adds the media types of `x-formats` beside a body's JSON. A type that the contract declares itself wins. */
export function withFormats(content: Media[], formats: readonly Format[]): Media[] {
  const json = content.find(({ kind, type }) => kind === 'json' && type !== PROBLEM_TYPE && type !== MERGE_PATCH_TYPE)
  if (!json) return content
  const added = formats.flatMap((format) => TYPES[format]).filter((type) => !content.some((m) => m.type === type))
  return [...content, ...added.map((type) => ({ ...json, type, kind: kindOf(type), derived: true }))]
}
