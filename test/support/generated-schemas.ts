// Arbitrary schemas, each with values that fit it. Nothing here uses the product's code, which it is there to judge.
import fc from 'fast-check'

/**
 * A schema and its values. A value has four forms: `sent` is what a client gives and `received` what the handler must
 * get, with defaults; `returned` is what a handler may return, with `Date` and `bigint`, and `delivered` what the
 * client must get.
 */
export interface Typed {
  schema: Record<string, unknown>
  values: fc.Arbitrary<Value>
}
export type Value = Record<'sent' | 'received' | 'returned' | 'delivered', unknown>

const FORMS = ['sent', 'received', 'returned', 'delivered']
const NAMES = ['a', 'title', 'due-date', 'x_y', 'n1', 'valueOf', 'größe']
export const ANY_TEXT = [...'aZ07 ,.;=&/?#%+|[]{}<>"\'\\é漢', '😀', '%41', 'null', 'true']

export const same = (value, returned = value): Value => ({ sent: value, received: value, returned, delivered: value })
const inEachForm = (make): Value => Object.fromEntries(FORMS.map((form) => [form, make(form)]))
const plain = (schema, values): Typed => ({ schema, values: values.map((value) => same(value)) })
const stored = (schema, values, convert): Typed => ({
  schema,
  values: fc.tuple(values, fc.boolean()).map(([value, converts]) => same(value, converts ? convert(value) : value)),
})
const instants = fc.integer({ min: 0, max: 4e12 }).map((time) => new Date(time).toISOString())
const toDate = (text) => new Date(text)

/** Scalars whose text is made of `units`. With `empty`, a text may be empty. */
export function scalars({ units = ANY_TEXT, empty = true } = {}): fc.Arbitrary<Typed> {
  const text = fc.string({ unit: fc.constantFrom(...units), minLength: empty ? 0 : 1, maxLength: 6 })
  return fc.constantFrom(
    plain(
      { type: 'string' },
      text.filter((each) => !/^\.+$/.test(each)),
    ),
    plain({ type: 'string', enum: ['red', '7', 'true'] }, fc.constantFrom('red', '7', 'true')),
    plain({ type: 'string', format: 'uuid' }, fc.uuid()),
    plain({ type: 'string', format: 'email' }, fc.constantFrom('ada@example.com', 'a+b@example.org')),
    stored(
      { type: 'string', format: 'date' },
      instants.map((each) => each.slice(0, 10)),
      toDate,
    ),
    stored({ type: 'string', format: 'date-time' }, instants, toDate),
    stored({ type: 'string', format: 'int64' }, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String), BigInt),
    stored({ type: 'integer', format: 'int64' }, fc.maxSafeInteger(), BigInt),
    plain({ type: 'integer', minimum: 0, maximum: 100 }, fc.nat(100)),
    plain(
      { type: 'number' },
      fc.integer({ min: -1e6, max: 1e6 }).map((each) => each / 8),
    ),
    plain({ type: 'boolean' }, fc.boolean()),
  )
}

export function nullable({ schema, values }: Typed): Typed {
  const choices = schema.enum && { enum: [...schema.enum, null] }
  return {
    schema: schema.type
      ? { ...schema, type: [...new Set([schema.type, 'null'].flat())], ...choices }
      : { anyOf: [schema, { type: 'null' }] },
    values: fc.oneof({ arbitrary: values, weight: 2 }, { arbitrary: fc.constant(same(null)), weight: 1 }),
  }
}

export function listOf({ schema, values }: Typed, minLength = 0): Typed {
  return {
    schema: { type: 'array', items: schema },
    values: fc
      .array(values, { minLength, maxLength: 3 })
      .map((items) => inEachForm((form) => items.map((item) => item[form]))),
  }
}

/** A member of an object, or a parameter. One that is left out is undefined in each form but for its default. */
export function slots(types: fc.Arbitrary<Typed>): fc.Arbitrary<Typed & { required: boolean }> {
  return fc
    .tuple(types, fc.constantFrom('required', 'optional', 'default'), fc.nat())
    .map(([{ schema, values }, presence, seed]) => {
      if (presence === 'required') return { schema, values, required: true }
      const hasDefault = presence === 'default' && !/"(object|binary)"/.test(JSON.stringify(schema))
      const fallback = hasDefault ? fc.sample(values, { seed, numRuns: 1 })[0].sent : undefined
      return {
        schema: hasDefault ? { ...schema, default: fallback } : schema,
        values: fc.oneof(values, values, fc.constant({ received: fallback })),
        required: false,
      }
    })
}

/** One value from values by name. */
export function gathered(members: Record<string, Typed>): fc.Arbitrary<Value> {
  const names = Object.keys(members)
  return fc
    .tuple(...names.map((name) => members[name].values))
    .map((values) =>
      inEachForm((form) =>
        Object.fromEntries(names.map((name, at) => [name, values[at][form]]).filter(([, each]) => each !== undefined)),
      ),
    )
}

export function objectOf(members: Record<string, Typed & { required: boolean }>): Typed {
  const properties = Object.fromEntries(Object.entries(members).map(([name, { schema }]) => [name, schema]))
  const required = Object.keys(members).filter((name) => members[name].required)
  return { schema: { type: 'object', properties, required }, values: gathered(members) }
}

/** Objects of one to four members. With `filled`, the first is required, so that no value is empty. */
export function objects(types: fc.Arbitrary<Typed>, { names = NAMES, filled = false } = {}): fc.Arbitrary<Typed> {
  const entries = fc.uniqueArray(fc.tuple(fc.constantFrom(...names), slots(types), types), {
    minLength: 1,
    maxLength: 4,
    selector: ([name]) => name,
  })
  const member = ([name, slot, type], at) => [name, filled && at === 0 ? { ...type, required: true } : slot]
  return entries.map((all) => objectOf(Object.fromEntries(all.map(member))))
}

/** Objects that are told apart by `kind`, and whose `v` has another type in each. */
export function unions(types: fc.Arbitrary<Typed>): fc.Arbitrary<Typed> {
  const branch = (v, at) => {
    const kind = { ...plain({ type: 'string', const: `k${at}` }, fc.constant(`k${at}`)), required: true }
    return objectOf({ kind, v })
  }
  return fc
    .tuple(fc.constantFrom('oneOf', 'anyOf'), fc.array(slots(types), { minLength: 2, maxLength: 3 }))
    .map(([keyword, members]) => {
      const branches = members.map(branch)
      return {
        schema: { [keyword]: branches.map(({ schema }) => schema) },
        values: fc.oneof(...branches.map(({ values }) => values)),
      }
    })
}

/** A number or a word. */
export const NUMBER_OR_WORD = plain(
  { oneOf: [{ type: 'integer' }, { type: 'string', pattern: '^[a-z]+$' }] },
  fc.oneof(fc.integer(), fc.constantFrom('all', 'none')),
)

/** Anything that JSON can hold, nested up to `depth`. */
export function jsonTypes(depth = 2): fc.Arbitrary<Typed> {
  const leaves = fc.oneof(scalars(), scalars(), scalars().map(nullable), fc.constant(NUMBER_OR_WORD))
  if (depth === 0) return leaves
  const inner = jsonTypes(depth - 1)
  const lists = inner.map((each) => listOf(each))
  return fc.oneof(leaves, leaves, lists, objects(inner), objects(inner).map(nullable), unions(inner))
}
