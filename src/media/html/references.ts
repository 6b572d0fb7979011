import { type JsonObject, valueAt } from '../../contract/json.ts'
import { plural } from '../../contract/resources/names.ts'
import type { Reference } from '../../contract/resources/references.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { labelOf } from './labels.ts'

/** The members by which a person knows a resource, the best first. */
const NAMES = 'title name displayName display_name fullName full_name username label subject word'.split(' ')
const LONGEST_NAME = 80

/** A record that a reference holds. */
export interface Named {
  name: string
  href: string
}

export interface Choice {
  id: string
  name: string
}

/** The records that a form offers for a reference. */
export interface Choices {
  found: Choice[]
  /** Whether the list has others, or others that match. */
  more: boolean
  /** How many records a search looked at, if that was not all. */
  searched?: number
}

/** What the server knows of other records. Each gives nothing for what this visitor cannot read. */
export interface References {
  referenceOf(holder: Shape, key: string): Reference | undefined
  /** `record` is the one that has the reference, and may have the ids of parents too. */
  named(reference: Reference, id: unknown, record?: JsonObject): Named | undefined
  choices(reference: Reference, search: string): Choices | undefined
}

export function nameKeyOf(record: unknown): string | undefined {
  return NAMES.find((key) => typeof valueAt(record, [key]) === 'string' && valueAt(record, [key]) !== '')
}

/** One line that stands for a record. One without a name is known by its kind and id, as in "Order 7". */
export function nameOf(record: unknown, { resource }: Reference, id: string): string {
  const text = (...keys: (string | undefined)[]): string =>
    keys
      .map((key) => key && valueAt(record, [key]))
      .filter((each) => typeof each === 'string')
      .join(' ')
      .replace(/\s+/g, ' ')
      .trim()
  const name =
    text(nameKeyOf(record)) ||
    text('firstName', 'first_name', 'lastName', 'last_name') ||
    text('headline') ||
    text('email') ||
    `${labelOf(resource.name)} ${id}`
  const letters = [...name]
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join('')}…` : name
}

/** "Category ID" becomes "Category" where it shows a name, and "Tag ids" becomes "Tags". */
export function withoutId(label: string): string {
  return label.replace(/(.) (?:ID|UUID)$/, '$1').replace(/(\S+) (?:uu)?ids$/, (_, noun) => plural(noun))
}
