import { isDeepStrictEqual } from 'node:util'
import { asList, asObject, type JsonObject, joinPointer, setOwn, valueAt } from '../../contract/json.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { coerce } from '../coerce.ts'
import { readJson } from '../json.ts'
import { Malformed } from '../malformed.ts'
import { type Draft, draftOf, isBlank, memberDraft } from './drafts.ts'
import { choicesOf, type Field } from './fields.ts'

export interface Reading {
  /** A patch leaves out what did not change, and a merge patch does so at every level. */
  sends: 'whole' | 'patch' | 'merge-patch'
  depth: number
  /** Is told of each control whose text cannot be read. */
  report(fault: Malformed): void
}

/**
 * The value that a draft stands for, or undefined to leave it out. `was` is the value that the form was filled from:
 * a control that nobody touched gives exactly that, although its text cannot tell null from '' or hold milliseconds.
 */
export function valueFrom(field: Field, draft: Draft | undefined, was: unknown, reading: Reading, at = ''): unknown {
  const partial = reading.sends !== 'whole'
  const isTop = at === '' && field.control === 'group'
  if (!isTop && was !== undefined && isDeepStrictEqual(draft, draftOf(field, was))) return partial ? undefined : was
  if (field.control === 'group' && (isTop || !isBlank(draft) || (field.required && (!partial || was !== undefined)))) {
    const inner: Reading = reading.sends === 'patch' && !isTop ? { ...reading, sends: 'whole' } : reading
    return objectFrom(field, draft, was, inner, at)
  }
  if (isBlank(draft)) return emptyValue(field, was, reading.sends)
  try {
    return filledValue(field, draft as Draft, was, reading, at)
  } catch (error) {
    if (!(error instanceof Malformed)) throw error
    reading.report(new Malformed(error.message, at))
    return undefined
  }
}

function objectFrom(field: Field, draft: Draft | undefined, was: unknown, reading: Reading, at: string): JsonObject {
  const object: JsonObject = reading.sends === 'whole' ? { ...asObject(was) } : {}
  for (const member of field.members) {
    const { key } = member
    const value = valueFrom(member, memberDraft(draft, key), valueAt(was, [key]), reading, at + joinPointer([key]))
    if (value === undefined) delete object[key]
    else setOwn(object, key, value)
  }
  return object
}

function filledValue(field: Field, draft: Draft, was: unknown, reading: Reading, at: string): unknown {
  const { shape } = field
  const text = String(draft)
  const typed = (given: string, by: Shape): unknown =>
    choicesOf(by)?.find((choice) => String(choice) === given) ?? coerce(given, by, reading.depth)
  switch (field.control) {
    case 'rows': {
      const row: Field = { ...field, control: 'group', shape: shape.items }
      const whole: Reading = { ...reading, sends: 'whole' }
      return asList(draft).map((each, index) => {
        const untouched = asList(was).find((earlier) => isDeepStrictEqual(each, draftOf(row, earlier)))
        return untouched ?? objectFrom(row, each as Draft, undefined, whole, `${at}/${index}`)
      })
    }
    case 'file':
      return shape.types.has('array') ? draft : asList(draft)[0]
    case 'checkboxes':
      return asList(draft).map((choice) => typed(String(choice), shape.items))
    case 'lines':
      return text.split('\n').flatMap((line) => (line.trim() === '' ? [] : [typed(line, shape.items)]))
    case 'json':
      return shape.types.size === 0 || shape.types.has('string')
        ? jsonOrText(text, reading)
        : readJson(text, reading.depth)
    case 'date-time':
      return /T\d\d:\d\d$/.test(text) ? `${text}:00Z` : /T[\d:.]+$/.test(text) ? `${text}Z` : text
    default:
      return typed(text, shape)
  }
}

/** Where text is allowed too, it needs no quotes. */
function jsonOrText(text: string, { depth }: Reading): unknown {
  return /^\s*([[{"]|(-?\d+(\.\d+)?|true|false|null)\s*$)/.test(text) ? readJson(text, depth) : text
}

function emptyValue({ control, shape, required }: Field, was: unknown, sends: Reading['sends']): unknown {
  const isCleared = was !== undefined
  if (sends !== 'whole' && !isCleared) return undefined
  if (control === 'fixed') return choicesOf(shape)?.[0]
  if (control === 'checkbox') return false
  if (control === 'file' || (!isCleared && !required)) return undefined
  if (shape.types.has('array')) return []
  if (shape.types.has('null') || sends === 'merge-patch') return null
  return isCleared && shape.types.has('string') && (required || sends === 'patch') ? '' : undefined
}
