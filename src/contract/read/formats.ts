import { type Format, factsOf, formatOf } from '../formats.ts'
import { MERGE_PATCH_TYPE, PROBLEM_TYPE } from '../media-type.ts'
import type { Media, Schema } from '../model.ts'

/** Adds the media types of `x-formats` beside a body's JSON. A type that the contract declares itself wins. */
export function withFormats(declared: Media[], formats: readonly Format[]): Media[] {
  const content = declared.map((media) => {
    const kind = formatOf(media.type)
    return kind && formats.includes(kind) && describesData(media.schema) ? { ...media, kind } : media
  })
  const json = content.find(({ kind, type }) => kind === 'json' && type !== PROBLEM_TYPE && type !== MERGE_PATCH_TYPE)
  if (!json) return content
  const added = formats.flatMap((kind) => factsOf(kind).types.map((type) => ({ ...json, type, kind, derived: true })))
  return [...content, ...added.filter(({ type }) => !content.some((media) => media.type === type))]
}

/** A document that is declared as a string, or with no schema, is for the handler to read. */
function describesData({ type, $ref, properties, items, allOf, anyOf, oneOf }: Schema): boolean {
  return type ? !type.includes('string') : !!($ref ?? properties ?? items ?? allOf ?? anyOf ?? oneOf)
}
