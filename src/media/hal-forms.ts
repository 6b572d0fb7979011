import { jsonMedia } from '../contract/media-type.ts'
import type { Media, Operation } from '../contract/model.ts'
import { wordedPatternOf } from '../contract/schema/pattern-message.ts'
import { type Shape, shapeOf } from '../contract/schema/shape.ts'
import type { Schemas } from '../contract/schema/tree.ts'
import { toHtmlPattern } from './html-pattern.ts'

/** A template of HAL-FORMS, without its target. */
export interface FormTemplate {
  method: string
  contentType?: string
  properties: FormProperty[]
}

export interface FormProperty {
  name: string
  /** An HTML input type, or `textarea`. */
  type: string
  /** Not in HAL-FORMS: the value is an object or a list, and is typed as JSON. */
  json?: true
  /** Not in HAL-FORMS: it takes several files. */
  multiple?: true
  placeholder?: string
  prompt?: string
  required?: boolean
  value?: string
  min?: number
  max?: number
  step?: number
  minLength?: number
  maxLength?: number
  regex?: string
  /** Not in HAL-FORMS: what to say of a value that does not match `regex`. */
  regexMessage?: string
  options?: { inline: unknown[]; maxItems?: number; selectedValues?: unknown[] }
}

const INPUT_TYPES: Record<string, string> = {
  email: 'email',
  uri: 'url',
  password: 'password',
  date: 'date',
  binary: 'file',
}

const templates = new WeakMap<Operation, FormTemplate>()

/** Of the types that an operation takes, the one that a form is sent as. */
export function formMedia({ body }: Operation): Media | undefined {
  const content = body?.content ?? []
  return jsonMedia(content) ?? content.find(({ kind }) => kind === 'multipart' || kind === 'form') ?? content[0]
}

/** The method and fields of an action, from the schema of its request. */
export function templateOf(schemas: Schemas, operation: Operation): FormTemplate {
  let template = templates.get(operation)
  if (!template) {
    const media = formMedia(operation)
    const shape = media && shapeOf(schemas, media.schema)
    const partial = operation.method === 'PATCH'
    const properties = [...(shape?.properties ?? [])]
      .filter(([, field]) => !field.readOnly)
      .map(([name, field]) => propertyOf(name, field, !partial && !!shape?.required.has(name), partial))
      .map((each) => (each.type === 'file' && media?.kind !== 'multipart' ? asText(each) : each))
    template = { method: operation.method, contentType: media?.type, properties }
    templates.set(operation, template)
  }
  return template
}

function propertyOf(name: string, field: Shape, required: boolean, partial: boolean): FormProperty {
  const isList = field.types.has('array')
  const choices = (isList ? field.items : field).get('enum')?.filter((choice) => choice !== null)
  const type = choices ? 'text' : inputType(field)
  const example = type === 'textarea' ? JSON.stringify(outlineOf(field, 0)) : field.get('examples')?.[0]
  const fallback = partial ? undefined : (field.default ?? undefined)
  const worded = wordedPatternOf(field)
  const pattern = worded?.pattern ?? field.get('pattern')
  const selectedValues = Array.isArray(fallback) ? fallback : undefined
  return {
    name,
    type,
    json: type === 'textarea' || undefined,
    multiple: (type === 'file' && isList) || undefined,
    placeholder: typeof example === 'string' ? example : undefined,
    prompt: field.get('title'),
    required: (required && field.default === undefined) || undefined,
    value: defaultAsText(fallback, type),
    min: field.get('minimum'),
    max: field.get('maximum'),
    step: field.get('multipleOf') ?? (field.types.has('integer') ? 1 : undefined),
    minLength: field.get('minLength'),
    maxLength: field.get('maxLength'),
    regex: pattern && toHtmlPattern(pattern),
    regexMessage: worded?.message,
    options: choices && { inline: choices, maxItems: isList ? field.get('maxItems') : 1, selectedValues },
  }
}

/**
 * A client such as Ketting sends `value` for a field that it is not given, and takes any text in a checkbox for true.
 * So a default that its input type would not restore is left out, for the server to fill in.
 */
function defaultAsText(value: unknown, type: string): string | undefined {
  if (type === 'checkbox' && typeof value === 'boolean') return value ? 'true' : ''
  if (type === 'number' && typeof value === 'number') return String(value)
  return typeof value === 'string' && type !== 'textarea' ? value : undefined
}

/** Outside a multipart body, a member with `format: binary` can only be text. */
function asText({ multiple, ...property }: FormProperty): FormProperty {
  return { ...property, type: multiple ? 'textarea' : 'text', json: multiple }
}

const OUTLINE_DEPTH = 3

/** A value with the right structure, for someone who must type one. */
function outlineOf(shape: Shape, depth: number): unknown {
  const { types } = shape
  const given = shape.get('examples')?.[0] ?? shape.default ?? shape.get('enum')?.[0]
  if (given !== undefined) return given
  if (types.has('array')) return depth < OUTLINE_DEPTH ? [outlineOf(shape.items, depth + 1)] : []
  if (types.has('boolean')) return false
  if (types.has('integer') || types.has('number')) return shape.get('minimum') ?? 0
  if (!types.has('object')) return '…'
  const members = depth < OUTLINE_DEPTH ? [...shape.properties].filter(([, member]) => !member.readOnly) : []
  return Object.fromEntries(members.map(([name, member]) => [name, outlineOf(member, depth + 1)]))
}

export function inputType(field: Shape): string {
  const { types } = field
  if (types.has('array') && field.items.binary) return 'file'
  if (types.has('array') || types.has('object')) return 'textarea'
  if (types.has('boolean')) return 'checkbox'
  if (types.has('integer') || types.has('number')) return 'number'
  const format = field.get('format') ?? ''
  return Object.hasOwn(INPUT_TYPES, format) ? (INPUT_TYPES[format] as string) : 'text'
}
