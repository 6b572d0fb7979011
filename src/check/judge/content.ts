import { factsOf } from '../../contract/formats.ts'
import { asObject, isObject, joinPointer, splitPointer, valueAt } from '../../contract/json.ts'
import { PROBLEM_TYPE } from '../../contract/media-type.ts'
import type { Media } from '../../contract/model.ts'
import { NO_CONTENT, responseFor } from '../../contract/operations.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { validatorFor } from '../../contract/schema/validator.ts'
import { type Exchange, succeeded } from '../exchange.ts'
import type { Run } from '../run.ts'
import { isJson, mediaOf, textOf } from '../wire/body.ts'
import { isSecretName } from '../wire/credentials.ts'

/** A body that is wrong throughout would bury the other findings. */
const MOST_FAULTS = 5
const LONGEST_SHOWN = 40

/** Holds an answer's media type and body against its declared response. */
export function judgeContent(run: Run, exchange: Exchange, malformed: Error | undefined): void {
  const { operation, status, type, bytes, sent } = exchange
  const { ledger } = run
  if (sent.method === 'HEAD' || NO_CONTENT.includes(status)) return
  const content = responseFor(operation, status)?.content ?? []
  const key = `${operation.id} ${status} ${type}`
  const said = asObject(exchange.data).status
  if (type === PROBLEM_TYPE && typeof said === 'number' && said !== status) {
    ledger.add(
      'problem-mismatch',
      exchange,
      `The problem document has the status ${said}, but the response has ${status}.`,
    )
  }
  if (bytes.length === 0 && !exchange.partial) {
    const promised = content.length > 0 && content.every(({ kind }) => kind === 'json' || kind === 'hal')
    const needed = promised || isJson(mediaOf(exchange)?.type ?? '') || content.some(({ derived }) => derived)
    // An empty CSV or text is a value, and a refusal that a probe drew may come from a layer that writes no bodies.
    const excused = exchange.call.provokes || (!!type && !isJson(type) && !!mediaOf(exchange))
    if (needed && !excused)
      ledger.add('bad-body', exchange, `A ${status} has no body, though one is declared.`, { key })
    else if (needed && status >= 400 && exchange.call.provokes)
      ledger.add('missing-error-body', exchange, `A ${status} has no body, though one is declared.`)
    return
  }
  const media = mediaOf(exchange)
  if (media) judgeBody(run, exchange, media, malformed)
  else if (content.length === 0) {
    const message = `A ${status} has a body, though none is declared.`
    if (succeeded(exchange)) ledger.add('undeclared-body', exchange, message)
  } else {
    const listed = content.filter(({ derived }) => !derived).map((each) => each.type)
    const message = `A ${status} came ${type ? `as ${type}` : 'without a Content-Type'}. Declared: ${listed.join(', ')}.`
    // A server may answer any error with a problem document, asked for or not (RFC 9457, 3).
    if (status >= 400 && type === PROBLEM_TYPE) ledger.add('undeclared-body', exchange, message, { key: type })
    else ledger.add('undeclared-media-type', exchange, message)
  }
}

function judgeBody({ contract, ledger }: Run, exchange: Exchange, media: Media, malformed: Error | undefined): void {
  const { operation, status, type } = exchange
  const shape = shapeOf(contract.schemas, media.schema)
  // A stored file may be anything, whatever type it was given.
  const onlyText = [...shape.types].join() === 'string'
  const { mirrorsJson } = factsOf(media.kind)
  if (exchange.partial || shape.binary || (mirrorsJson && onlyText)) return
  if (malformed) {
    const message = `The body of a ${status} is not well-formed ${isJson(type) ? 'JSON' : media.kind.toUpperCase()}.`
    const unread = !isJson(type) && !malformed.message.includes('well-formed')
    if (!unread) ledger.add('bad-body', exchange, message, { key: `${operation.id} ${message}` })
    return
  }
  // What `x-formats` adds may be laid out otherwise than its schema.
  if (media.derived && !mirrorsJson) return

  const text = media.kind === 'text' && onlyText ? textOf(exchange) : undefined
  const value = isJson(type) ? JSON.parse(textOf(exchange)) : (exchange.data ?? text)
  if (value === undefined) return

  const faults = validatorFor(contract.schemas, media.schema, 'response')(value)
  // The faults of each branch of a union say less than that no branch fits.
  const unions = faults.filter(({ code }) => code === 'oneOf' || code === 'anyOf').map(({ pointer }) => pointer)
  const chief = faults.filter(({ pointer, code }) =>
    unions.every((union) => (pointer === union ? /^(one|any)Of$/.test(code) : !pointer.startsWith(`${union}/`))),
  )
  const placed = chief.map((fault) => ({ ...fault, place: placeOf(shape, value, fault.pointer, operation.id) }))
  const firsts = placed.filter(
    ({ place }, index) => index < 1000 && placed.findIndex((f) => f.place === place) === index,
  )
  for (const { pointer, detail, place } of firsts.slice(0, MOST_FAULTS)) {
    const message = `In the body of a ${status}, ${pointer || 'the whole'} ${detail}${shown(value, pointer)}.`
    // Schemas map to XML in more than one way, so a mismatch there may be the reader's.
    ledger.add(media.kind === 'xml' ? 'xml-mismatch' : 'bad-body', exchange, message, { key: `${place} ${detail}` })
  }
  const leaked = writeOnlyIn(shape, value, [])
  if (leaked) {
    const message = `The body of a ${status} contains ${leaked}, which is writeOnly.`
    ledger.add('write-only-sent', exchange, message, { key: placeOf(shape, value, leaked, operation.id) })
  }
}

/** Names a member by the nearest named schema, so that it is the same in a list, in an item and in any operation. */
function placeOf(root: Shape, body: unknown, pointer: string, fallback: string): string {
  let [shape, value, place] = [root, body, fallback]
  for (const segment of splitPointer(pointer)) {
    place = `${shape.name ?? place}/${Array.isArray(value) ? '*' : segment}`
    shape = Array.isArray(value) ? shape.items : shape.member(segment)
    value = valueAt(value, [segment])
  }
  return place
}

function shown(body: unknown, pointer: string): string {
  const value = valueAt(body, splitPointer(pointer))
  const text = JSON.stringify(value) ?? ''
  return text && text.length <= LONGEST_SHOWN && !isSecretName(pointer) ? `, and is ${text}` : ''
}

function writeOnlyIn(shape: Shape, value: unknown, path: string[]): string | undefined {
  if (Array.isArray(value)) return writeOnlyIn(shape.items, value[0], [...path, '0'])
  if (!isObject(value)) return undefined
  for (const [name, member] of shape.common.properties) {
    const inner = valueAt(value, [name])
    if (inner === undefined || inner === null) continue
    const found = member.writeOnly ? joinPointer([...path, name]) : writeOnlyIn(member, inner, [...path, name])
    if (found) return found
  }
  return undefined
}
