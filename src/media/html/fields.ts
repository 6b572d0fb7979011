import type { Contract, Media, Operation, Parameter } from '../../contract/model.ts'
import { pagingOf } from '../../contract/resources/collections.ts'
import { type Reference, referenceOf } from '../../contract/resources/references.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { formMedia } from '../hal-forms.ts'
import { memberLabel } from './labels.ts'

export type Control =
  | 'input'
  | 'date-time'
  | 'checkbox'
  | 'select'
  | 'checkboxes'
  /** A list of plain values, one a line. */
  | 'lines'
  /** What has no better control is typed as JSON. */
  | 'json'
  | 'file'
  /** It can have only one value, so nobody is asked. */
  | 'fixed'
  | 'group'
  /** A list of objects. */
  | 'rows'

/** One value that a form asks for. */
export interface Field {
  key: string
  label: string
  hint: string | undefined
  control: Control
  shape: Shape
  required: boolean
  /** Of a group, or of each of the rows. */
  members: Field[]
  /** The records whose id it takes, or whose ids. */
  reference?: Reference
}

export type Location = 'path' | 'query' | 'header' | 'body'

/** The fields for one part of a request. `name` is what the names of its controls start with. */
export type Section = Field & { key: Location; name: string }

export interface FormPlan {
  operation: Operation
  media: Media | undefined
  sections: Section[]
}

/** Below this many levels, and so in any recursive schema, the rest is typed as JSON. */
const DEEPEST = 4
/** A schema that would give more fields than this gets fewer levels. */
const MOST_FIELDS = 200
/** The browser or the page supplies these. */
const SUPPLIED = /^(idempotency-key|accept(-.*)?|content-.*|authorization|cookie|host|origin|if-(?!match).*)$/

/** Asks for an operation's query, headers and body. With `tagged`, the page knows the value for If-Match. */
export function planForm(contract: Contract, operation: Operation, tagged = false): FormPlan {
  const known = tagged ? taggedPlans : plainPlans
  const plan = known.get(operation) ?? newPlan(contract, operation, tagged)
  known.set(operation, plan)
  return plan
}

const plainPlans = new WeakMap<Operation, FormPlan>()
const taggedPlans = new WeakMap<Operation, FormPlan>()

function newPlan(contract: Contract, operation: Operation, tagged: boolean): FormPlan {
  const { body, parameters } = operation
  const media = formMedia(operation)
  const position = pagingOf(contract, operation)?.position
  const query = parameters.filter((each) => each.in === 'query' && (each.required || each.name !== position))
  const headers = parameters.filter(
    ({ in: location, name, required }) =>
      location === 'header' && required && !SUPPLIED.test(name) && !(tagged && name === 'if-match'),
  )
  const sections = [
    ...(media ? [bodySection(contract, media, !!body?.required)] : []),
    parameterSection(contract, 'query', query),
    parameterSection(contract, 'header', operation.method === 'GET' ? [] : headers),
  ]
  return { operation, media, sections: sections.map((section) => withReferences(contract, operation, section)) }
}

function withReferences<Of extends Field>(contract: Contract, operation: Operation, field: Of): Of {
  const isOfParameters = field.shape === shapeOf(contract.schemas, ANYTHING)
  const holder = isOfParameters ? undefined : field.control === 'rows' ? field.shape.items : field.shape
  const members = field.members.map((member) =>
    member.control === 'input' || member.control === 'lines'
      ? { ...member, reference: referenceOf(contract, operation, holder, member.key, member.shape) }
      : withReferences(contract, operation, member),
  )
  return { ...field, members }
}

/** Asks for the parameters that a link's template leaves open. */
export function planAddress(contract: Contract, operation: Operation, open: string[]): FormPlan {
  const at = (location: 'path' | 'query'): Section => {
    const asked = operation.parameters.filter((each) => each.in === location && open.includes(each.name))
    return withReferences(contract, operation, parameterSection(contract, location, asked))
  }
  return {
    operation,
    media: undefined,
    sections: operation.method === 'GET' ? [at('path'), at('query')] : [at('path')],
  }
}

function bodySection({ schemas }: Contract, media: Media, required: boolean): Section {
  const shape = shapeOf(schemas, media.schema)
  const whole = topField('body', shape, required)
  const field = media.kind === 'multipart' ? whole : withoutFiles(whole)
  if (field.control === 'group') return { ...field, key: 'body', name: '' }
  const isFile = shape.binary || (media.kind === 'binary' && !shape.types.has('string'))
  return { ...field, key: 'body', name: 'body', ...(isFile && { control: 'file', label: 'File' }) }
}

/** Outside a multipart body, a member with `format: binary` can only be text. */
function withoutFiles(field: Field): Field {
  const asText = field.shape.types.has('array') ? 'lines' : 'input'
  return {
    ...field,
    control: field.control === 'file' ? asText : field.control,
    members: field.members.map(withoutFiles),
  }
}

function parameterSection({ schemas }: Contract, key: Location, parameters: Parameter[]): Section {
  const members = parameters
    .filter(({ deprecated, required }) => required || !deprecated)
    .map(({ name, schema, required, description }) => {
      const field = topField(name, shapeOf(schemas, schema), required)
      return { ...field, hint: description ?? field.hint }
    })
  return { ...fieldOf(key, shapeOf(schemas, ANYTHING), true, 0), control: 'group', key, name: `_${key}`, members }
}

const ANYTHING = {}

function topField(key: string, shape: Shape, required: boolean): Field {
  const count = ({ members }: Field): number => members.reduce((sum, member) => sum + count(member), 1)
  let field = fieldOf(key, shape, required, 1)
  for (let levels = 2; levels <= DEEPEST; levels++) {
    const deeper = fieldOf(key, shape, required, levels)
    if (count(deeper) > MOST_FIELDS) break
    field = deeper
  }
  return field
}

function fieldOf(key: string, shape: Shape, required: boolean, levels: number): Field {
  const control = controlOf(shape, required, levels)
  const holder = control === 'rows' ? shape.items : control === 'group' ? shape : undefined
  const members = [...(holder?.properties ?? [])]
    .filter(([, member]) => !member.readOnly)
    .map(([name, member]) =>
      fieldOf(name, member, !!holder?.required.has(name) && member.default === undefined, levels - 1),
    )
  return { key, label: memberLabel(key, shape), hint: shape.get('description'), control, shape, required, members }
}

function controlOf(shape: Shape, required: boolean, levels: number): Control {
  const [type, ...others] = [...shape.types].filter((each) => each !== 'null')
  const choices = choicesOf(shape)
  if (shape.binary || (type === 'array' && shape.items.binary)) return 'file'
  if (choices?.length === 1 && (required || shape.default !== undefined)) return 'fixed'
  if (choices) return 'select'
  if (others.length > 0) return isPlain(shape) ? 'input' : 'json'
  if (type === 'object') return shape.properties.size > 0 && levels > 0 ? 'group' : 'json'
  if (type === 'array') {
    if (choicesOf(shape.items)) return 'checkboxes'
    if (isPlain(shape.items)) return 'lines'
    return shape.items.properties.size > 0 && levels > 0 ? 'rows' : 'json'
  }
  if (type === 'boolean') {
    // A checkbox cannot say "no answer".
    return (required || shape.default !== undefined) && !shape.types.has('null') ? 'checkbox' : 'select'
  }
  if (type === undefined) return 'json'
  return shape.get('format') === 'date-time' ? 'date-time' : 'input'
}

function isPlain({ types }: Shape): boolean {
  return types.size > 0 && !types.has('object') && !types.has('array')
}

/** The values that a schema lists, in all of its branches, if it allows no others. */
export function choicesOf(shape: Shape): unknown[] | undefined {
  const listed = (schemas: Shape['all']): unknown[] =>
    schemas.flatMap((schema) => schema.enum ?? ('const' in schema ? [schema.const] : []))
  const certain = shape.certain.find((schema) => schema.enum || 'const' in schema)
  const isOpen = shape.all.some(
    (schema) =>
      !shape.certain.includes(schema) && schema.type?.some((type) => type !== 'null') && !listed([schema]).length,
  )
  const choices = listed(certain ? [certain] : isOpen ? [] : shape.all).filter((choice) => choice !== null)
  return choices.length > 0 && choices.every((choice) => typeof choice !== 'object') ? [...new Set(choices)] : undefined
}

export function memberName(outer: string, key: string | number): string {
  return outer === '' ? String(key) : `${outer}[${key}]`
}

/** Whether any of the fields, at any depth, passes the test. */
export function hasField(fields: readonly Field[], test: (field: Field) => boolean): boolean {
  return fields.some((field) => test(field) || hasField(field.members, test))
}

export function asksAnything({ sections }: FormPlan): boolean {
  return hasField(sections, ({ control }) => control !== 'group' && control !== 'fixed')
}
