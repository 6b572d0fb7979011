// Which of an operation's media types the client uses. Its types and its behaviour both follow from here.
import { MERGE_PATCH_TYPE } from '../../contract/media-type.ts'
import type { Contract, Media, Operation, Response } from '../../contract/model.ts'
import { successResponses } from '../../contract/operations.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { isData } from '../operation-parts.ts'

export type BodyKind = 'json' | 'form' | 'multipart' | 'raw'
export type Reading = 'json' | 'events' | 'text' | 'file'

export function bodyKind(contract: Contract, media: Media): BodyKind {
  if (media.kind === 'form' || media.kind === 'multipart') return media.kind
  return isJson(contract, media) ? 'json' : 'raw'
}

/** The ways to send the body, with the default first. */
export function bodyChoices(contract: Contract, { body }: Operation): Media[] {
  const rank = (media: Media): number =>
    media.type === MERGE_PATCH_TYPE ? 0 : 1 + ['json', 'multipart', 'form', 'raw'].indexOf(bodyKind(contract, media))
  return (body?.content ?? []).filter(({ derived }) => !derived).sort((a, b) => rank(a) - rank(b))
}

export function readingOf(contract: Contract, media: Media): Reading {
  if (isJson(contract, media)) return 'json'
  if (media.kind === 'events') return 'events'
  const { binary, types } = shapeOf(contract.schemas, media.schema)
  const isText = /^text\/|[/+]xml$/.test(media.type) || (isWideRange(media) && types.has('string'))
  return isText && !binary ? 'text' : 'file'
}

export function isWideRange({ type }: Media): boolean {
  return type === '*/*' || type === 'application/*'
}

/** The media type that the client asks for. */
export function answerChoice(contract: Contract, { content }: Response): Media | undefined {
  const rank = (media: Media): number =>
    ['json', 'events', 'text', 'file'].indexOf(readingOf(contract, media)) * 2 + Number(media.kind !== 'json')
  return content.filter(({ derived }) => !derived).sort((a, b) => rank(a) - rank(b))[0]
}

export function answerChoices(contract: Contract, operation: Operation): Media[] {
  return successResponses(operation).flatMap((response) => answerChoice(contract, response) ?? [])
}

/** Whether every success is a file, whatever type the server then says that it has. */
export function answersWithFile(contract: Contract, operation: Operation): boolean {
  const choices = answerChoices(contract, operation)
  return choices.length > 0 && choices.every((media) => readingOf(contract, media) === 'file')
}

/** A range with a schema of data, as some frameworks write for every operation, means JSON too. */
function isJson(contract: Contract, media: Media): boolean {
  const shape = shapeOf(contract.schemas, media.schema)
  if (media.kind === 'json' || media.kind === 'hal') return !shape.binary
  return isWideRange(media) && (isData(shape) || (shape.types.size > 0 && !shape.types.has('string')))
}
