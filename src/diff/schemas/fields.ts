// What changes for a client although no value becomes valid or invalid.
import { isDeepStrictEqual } from 'node:util'
import { joinPointer } from '../../contract/json.ts'
import type { Schema } from '../../contract/model.ts'
import { declaredSchema } from '../../contract/origins.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { refName } from '../../contract/schema/tree.ts'
import { type Code, changeOf, type Level, listed, type Spot } from '../change.ts'
import { childrenOf } from './children.ts'
import type { Sameness } from './sameness.ts'
import { isAmong } from './space.ts'
import type { Worded } from './wording.ts'

export type FieldChange = Worded & { level: Level }

interface Travel {
  /** Whether the client writes these values, and does not read them. */
  fromClient: boolean
  /** Which fields do not travel. */
  leftOut: 'readOnly' | 'writeOnly'
  xml: boolean
}

type Note = [level: Level, code: Code, message: string, keyword?: string]

/** Two versions of a schema that extends a parent with a discriminator, and where the parent is used. */
export type Child = { old: Schema; new: Schema; pointer: string }

/** Fields that come and go, defaults, deprecations and XML names, and the children that are still to be compared. */
export function fieldChanges(
  sameness: Sameness,
  oldRoot: Shape,
  newRoot: Shape,
  travel: Travel,
): { changes: FieldChange[]; children: Child[] } {
  const children: Child[] = []
  const changes: FieldChange[] = []
  const seen = new Map<Shape, Set<Shape>>()
  const pairs: [Shape, Shape, string[]][] = [[oldRoot, newRoot, []]]
  for (const [old, next, path] of pairs) {
    if (seen.get(old)?.has(next) || sameness.same(old.schema, next.schema)) continue
    seen.set(old, (seen.get(old) ?? new Set<Shape>()).add(next))
    const add = ([level, code, message, keyword]: Note, at = path, before = old, after = next): void => {
      changes.push({
        level,
        code,
        message,
        pointer: joinPointer(at),
        old: spotOf(before, keyword),
        new: spotOf(after, keyword),
      })
    }
    for (const note of notesOn(old, next, travel)) add(note)

    const [oldChildren, newChildren] = [childrenOf(old), childrenOf(next)]
    for (const tag of new Set([...oldChildren.keys(), ...newChildren.keys()])) {
      const [was, is] = [oldChildren.get(tag), newChildren.get(tag)]
      if (was && is) children.push({ old: was, new: is, pointer: joinPointer(path) })
      else if (!hasListedBranches(was ? next : old)) {
        const level = travel.fromClient === !!was ? 'possibly-breaking' : 'compatible'
        const [code, verb] = was
          ? (['alternative-removed', 'removed'] as const)
          : (['alternative-added', 'added'] as const)
        add([level, code, `The subtype ${listed([tag])} was ${verb}.`, 'discriminator'])
      }
    }

    const travelling = (shape: Shape): Map<string, Shape> =>
      new Map([...shape.properties].filter(([, field]) => !field[travel.leftOut]))
    const [before, after] = [travelling(old), travelling(next)]
    if (old.allows('object') && next.allows('object')) {
      for (const [name, field] of before) {
        const kept = after.get(name)
        if (kept) pairs.push([field, kept, [...path, name]])
        else add(removal(old, next, name, travel), [...path, name], field, next.properties.get(name) ?? next)
      }
      for (const [name, field] of after) {
        if (!before.has(name)) add(['compatible', 'field-added', 'The field was added.'], [...path, name], old, field)
      }
      pairs.push([old.member('\0'), next.member('\0'), [...path, '*']])
    }
    if (!old.allows('array') || !next.allows('array')) continue
    const tuple = Math.max(0, ...old.all.map(({ prefixItems = [] }) => prefixItems.length))
    for (let at = 0; at < tuple; at++) pairs.push([old.item(at), next.item(at), [...path, String(at)]])
    pairs.push([old.items, next.items, [...path, '*']])
  }
  return { changes, children }
}

/** Where the children are written out in a union, the validator knows them. */
function hasListedBranches({ certain }: Shape): boolean {
  return certain.some(({ discriminator, oneOf, anyOf }) => discriminator && (oneOf ?? anyOf))
}

function removal(old: Shape, next: Shape, name: string, { fromClient }: Travel): Note {
  if (fromClient) return ['compatible', 'field-removed', 'The field was removed, and is ignored if it is sent.']
  const wentWithBranch = !old.common.properties.has(name) && next.branches.length < old.branches.length
  if (wentWithBranch) return ['compatible', 'field-removed', 'The field was removed with its alternative.']
  return ['possibly-breaking', 'field-removed', 'The field was removed. It was optional, but a client may rely on it.']
}

function* notesOn(old: Shape, next: Shape, { fromClient, xml }: Travel): Generator<Note> {
  const defaultsOf = ({ all }: Shape): unknown[] => all.map((part) => part.default).filter((each) => each !== undefined)
  const [before, after] = [old, next].map((shape) =>
    shape.default === undefined ? defaultsOf(shape) : [shape.default],
  ) as [unknown[], unknown[]]
  const change = changeOf('The default', listed(before) || undefined, listed(after) || undefined)
  if (before.some((value) => !isAmong(value, after))) {
    yield [fromClient && after.length > 0 ? 'breaking' : 'possibly-breaking', 'default-changed', change, 'default']
  } else if (before.length === 0 && after.length > 0) yield ['compatible', 'default-changed', change, 'default']

  if (next.get('deprecated') && !old.get('deprecated'))
    yield ['compatible', 'deprecated', 'The field is now deprecated.', 'deprecated']

  yield* misplacedLimits(old, next, fromClient)

  const hintsOf = (shape: Shape): object =>
    Object.fromEntries(Object.entries(shape.xml).filter(([key, value]) => value && key !== 'prefix'))
  if (xml && !isDeepStrictEqual(hintsOf(old), hintsOf(next))) {
    yield [
      'possibly-breaking',
      'xml-changed',
      changeOf('The XML form', listed([hintsOf(old)]), listed([hintsOf(next)])),
      'xml',
    ]
  }

  const namesIn = ({ unions }: Shape): string[] =>
    unions.flatMap(({ key, branches }) => (Array.isArray(key) ? branches.flatMap(({ $ref }) => $ref ?? []) : []))
  const isShorter = namesIn(next).length > 0 && next.branches.length < old.branches.length
  const gone = fromClient && isShorter ? namesIn(old).filter((name) => !namesIn(next).includes(name)) : []
  if (gone.length > 0) {
    const message = `The alternative ${gone.map(refName).join(', ')} was removed. Its values may pass as another one.`
    yield ['possibly-breaking', 'alternative-removed', message]
  }
}

const LIMITS = [
  ['integer', 'minimum', 'maximum'],
  ['string', 'minLength', 'maxLength'],
  ['array', 'minItems', 'maxItems'],
] as const

/** A limit on the wrong type, such as `maximum` on a string, is not validated. A server may still do what it means. */
function* misplacedLimits(old: Shape, next: Shape, fromClient: boolean): Generator<Note> {
  for (const [type, ...keywords] of LIMITS) {
    if (old.allows(type) || next.allows(type)) continue
    for (const keyword of keywords) {
      const [[before], [after]] = [old.each(keyword), next.each(keyword)]
      if (before === undefined || after === undefined || before === after) continue
      const isTighter = keyword.startsWith('min') === after > before
      const message = `${changeOf(`The rule "${keyword}"`, `${before}`, `${after}`)} It does not apply to this type.`
      yield [isTighter === fromClient ? 'possibly-breaking' : 'compatible', 'constraint-changed', message, keyword]
    }
  }
}

function spotOf({ all }: Shape, keyword?: string): Spot | undefined {
  const written = all.filter(declaredSchema)
  const part = keyword === undefined ? undefined : written.find((each) => keyword in each)
  const nearest = written.find(({ $ref }) => !$ref) ?? written[0]
  return part && keyword ? [part, keyword] : nearest && [nearest]
}
