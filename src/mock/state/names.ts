import pluralize from 'pluralize'
import { plainName } from '../../contract/resources/collections.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import type { Kind } from './model.ts'

/** The member with one of these names, whatever its case and punctuation. Earlier names win. */
export function memberNamed(shape: Shape, names: readonly string[]): string | undefined {
  const members = [...shape.properties.keys()]
  return names.map((name) => members.find((member) => plainName(member) === plainName(name))).find(Boolean)
}

export function singular(noun: string): string {
  return pluralize.singular(noun)
}

export function plural(noun: string): string {
  return pluralize.plural(noun)
}

/** As in `pet with the id "3"`. */
export function describeItem({ noun, key }: Kind, value: unknown, by = key): string {
  return `${singular(noun)} with the ${by.at(-1)} "${value}"`
}

export function isScalar({ types }: Shape): boolean {
  return !types.has('object') && !types.has('array')
}

export function isDate(shape: Shape): boolean {
  return /^date(-time)?$/.test(shape.get('format') ?? '')
}

export const CREATED = /^(date)?(created|creation|inserted)(at|on|date|time|timestamp)?$/
export const UPDATED = /^(date|last)?(updated|modified)(at|on|date|time|timestamp)?$/
