import { asObject, type JsonObject } from '../../contract/json.ts'
import { plainName } from '../../contract/resources/collections.ts'
import type { Entity } from '../../contract/resources/model.ts'
import type { Shape } from '../../contract/schema/shape.ts'

export const CREATED = /^(date)?(created|creation|inserted)(at|on|date|time|timestamp)?$/
export const UPDATED = /^(date|last)?(updated|modified)(at|on|date|time|timestamp)?$/

export function isDate(shape: Shape): boolean {
  return /^date(-time)?$/.test(shape.get('format') ?? '')
}

/** As in `pet with the id "3"`. */
export function describeItem({ name, key }: Entity, value: unknown, by = key): string {
  return `${name} with the ${by.at(-1)} "${value}"`
}

/** An id from a path, as the type that a body holds it in. */
export function typed(key: string, { types }: Shape): string | number {
  return (types.has('integer') || types.has('number')) && String(Number(key)) === key ? Number(key) : key
}

export function withValueAt(data: JsonObject, [name, ...rest]: readonly string[], value: unknown): JsonObject {
  const key = name as string
  return { ...data, [key]: rest.length === 0 ? value : withValueAt(asObject(data[key]), rest, value) }
}

/** The fields with which a wrapper or an envelope says that all went well. */
export function successFields(shape: Shape, status: number): JsonObject {
  const fields: JsonObject = {}
  for (const [name, { types }] of shape.properties) {
    if (/^(success|ok)$/.test(name) && types.has('boolean')) fields[name] = true
    if (/^status(code)?$/.test(plainName(name)) && (types.has('integer') || types.has('number'))) fields[name] = status
  }
  return fields
}
