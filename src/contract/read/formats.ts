import { type Format, factsOf } from '../formats.ts'
import { MERGE_PATCH_TYPE, PROBLEM_TYPE } from '../media-type.ts'
import type { Media } from '../model.ts'

/** Adds the media types of `x-formats` beside a body's JSON. A type that the contract declares itself wins. */
export function withFormats(content: Media[], formats: readonly Format[]): Media[] {
  const json = content.find(({ kind, type }) => kind === 'json' && type !== PROBLEM_TYPE && type !== MERGE_PATCH_TYPE)
  if (!json) return content
  const added = formats.flatMap((kind) => factsOf(kind).types.map((type) => ({ ...json, type, kind, derived: true })))
  return [...content, ...added.filter(({ type }) => !content.some((media) => media.type === type))]
}
