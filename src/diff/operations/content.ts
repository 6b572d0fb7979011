import { isDeepStrictEqual } from 'node:util'
import { valueAt } from '../../contract/json.ts'
import { covers, MERGE_PATCH_TYPE, mediaFor } from '../../contract/media-type.ts'
import type { FieldEncoding, Media, RequestBody } from '../../contract/model.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import type { Spelling } from '../../media/read-parameter.ts'
import { changeOf, listed } from '../change.ts'
import { keywordsOf } from '../schemas/sameness.ts'
import { compareStyles } from './parameters.ts'
import { breakingIf, type Scope } from './scope.ts'

export function compareBodies(
  outer: Scope,
  old: RequestBody | undefined,
  next: RequestBody | undefined,
  fromClient: boolean,
): void {
  const scope = outer.within('request body', old, next)
  if (!old) {
    const message = next?.required ? 'A required body was added.' : 'A body was added.'
    if (next) scope.report(breakingIf(fromClient && next.required), 'body-added', message)
  } else if (!next) scope.report('breaking', 'body-removed', 'The body was removed.')
  else {
    if (old.required !== next.required) {
      const [code, verb] = next.required
        ? (['body-required', 'now'] as const)
        : (['body-optional', 'no longer'] as const)
      scope.report(breakingIf(fromClient === next.required), code, `The body is ${verb} required.`, { key: 'required' })
    }
    compareContent(scope, old.content, next.content, { fromClient, clientChooses: fromClient })
  }
}

interface Travel {
  fromClient: boolean
  /** The client picks the media type, by `Content-Type` or `Accept`. In a webhook's request it cannot. */
  clientChooses: boolean
}

export function compareContent(scope: Scope, old: Media[], next: Media[], { fromClient, clientChooses }: Travel): void {
  const pairs: [Media, Media][] = []
  for (const media of old) {
    const kept = mediaFor(next, media.type)
    if (kept) pairs.push([media, kept])
    // A response that promised only some `image/*` keeps its word with `image/png`.
    else if (fromClient || !next.some(({ type }) => covers(media.type, type))) {
      const message = `The media type ${media.type} was removed.`
      scope.report(breakingIf(clientChooses), 'media-type-removed', message, { old: [media] })
    }
  }
  for (const media of next.filter(({ type }) => !old.some((each) => each.type === type))) {
    const wider = mediaFor(old, media.type)
    if (wider) pairs.push([wider, media])
    const added = `The media type ${media.type} was added`
    // A client that accepts anything gets the first.
    if (!fromClient && clientChooses && !wider && media === next[0] && pairs.length > 0) {
      scope.report('possibly-breaking', 'media-type-added', `${added} before the others, so it is the default.`, {
        new: [media],
      })
    } else scope.report(breakingIf(!clientChooses && !wider), 'media-type-added', `${added}.`, { new: [media] })
  }

  const xml = pairs.some((pair) => pair.every(({ kind }) => kind === 'xml'))
  const declared = pairs.filter((pair) => !pair.every(({ derived }) => derived))
  for (const [before, after] of declared) compareMedia(scope.within('', before, after), before, after, fromClient, xml)
}

function compareMedia(scope: Scope, old: Media, next: Media, fromClient: boolean, xml: boolean): void {
  const [before, after] = [old, next].map(({ parameters: { charset, ...others } = {} }) => others)
  if (!isDeepStrictEqual(before, after)) {
    const message = changeOf(`The parameters of ${next.type}`, listed([before]), listed([after]))
    scope.report('possibly-breaking', 'media-type-changed', message)
  }

  const { comparison } = scope
  const [oldShape, newShape] = [
    shapeOf(comparison.old.schemas, old.schema),
    shapeOf(comparison.new.schemas, next.schema),
  ]
  if (isOpaque(old, oldShape) && isOpaque(next, newShape)) return
  const isPatch = old.type === MERGE_PATCH_TYPE || next.type === MERGE_PATCH_TYPE
  const form = !fromClient ? 'response' : isPatch ? 'patch' : 'request'
  const text = [old, next].every(({ kind }) => ['form', 'multipart', 'xml', 'csv', 'text'].includes(kind))
  scope.compareSchemas(old.schema, next.schema, { fromClient, form, text, xml })

  for (const name of new Set([...Object.keys(old.encoding), ...Object.keys(next.encoding)])) {
    if (!oldShape.properties.has(name) || !newShape.properties.has(name)) continue
    const [was, is] = [old, next].map(({ encoding }) => valueAt(encoding, [name]) as FieldEncoding | undefined)
    const field = scope.within(`/${name}`, undefined, undefined)
    compareStyles(field, spellingOf(name, was), spellingOf(name, is), (fromClient ? oldShape : newShape).member(name))
    compareFieldTypes(field, was?.contentTypes ?? [], is?.contentTypes ?? [], fromClient)
  }
}

/** Any bytes or any text, which OpenAPI 3.0 describes as a string and 3.1 with no schema. */
function isOpaque({ kind }: Media, { all, types }: Shape): boolean {
  const saysNothing = all
    .flatMap(keywordsOf)
    .every((keyword) => ['$ref', 'type', 'format', 'contentMediaType'].includes(keyword))
  const isBytes =
    all.every(({ format = 'binary' }) => format === 'binary') && [...types].every((type) => type === 'string')
  return ['binary', 'text', 'html'].includes(kind) && saysNothing && isBytes
}

function spellingOf(name: string, { style = 'form', explode }: Partial<FieldEncoding> = {}): Spelling {
  return { name, in: 'query', style, explode: explode ?? (style === 'form' || style === 'deepObject'), json: false }
}

/** A field that names no media types may have any. */
function compareFieldTypes(scope: Scope, old: string[], next: string[], fromClient: boolean): void {
  if (isDeepStrictEqual(old.toSorted(), next.toSorted())) return
  const [sent, accepted] = (fromClient ? [old, next] : [next, old]).map((types) =>
    types.length > 0 ? types : ['*/*'],
  ) as [string[], string[]]
  const isRefused = sent.some((type) => !accepted.some((range) => covers(range, type)))
  const message = changeOf('The media type of the field', old.join(', ') || undefined, next.join(', ') || undefined)
  scope.report(breakingIf(isRefused), 'media-type-changed', message, { key: 'encoding' })
}
