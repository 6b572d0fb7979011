import type { Position } from '../contract/findings.ts'

/** `possibly-breaking` is what could be neither proved harmless nor shown by an example. */
export const LEVELS = ['breaking', 'possibly-breaking', 'compatible'] as const
export type Level = (typeof LEVELS)[number]

/** Stable names for the kinds of change. docs/diff.md lists them. */
export const CODES = [
  'base-path-changed',
  'operation-added',
  'operation-removed',
  'operation-id-changed',
  'deprecated',
  'sunset-changed',
  'parameter-added',
  'parameter-removed',
  'parameter-required',
  'parameter-optional',
  'style-changed',
  'body-added',
  'body-removed',
  'body-required',
  'body-optional',
  'media-type-added',
  'media-type-removed',
  'media-type-changed',
  'status-added',
  'status-removed',
  'link-added',
  'link-removed',
  'link-changed',
  'security-changed',
  'token-flow-changed',
  'cache-changed',
  'rate-limit-changed',
  'preconditions-changed',
  'resource-changed',
  'type-changed',
  'constraint-changed',
  'default-changed',
  'xml-changed',
  'value-added',
  'value-removed',
  'field-added',
  'field-removed',
  'field-required',
  'field-optional',
  'field-allowed',
  'field-forbidden',
  'alternative-added',
  'alternative-removed',
  'alternatives-overlap',
  'no-valid-value',
  'too-complex',
] as const
export type Code = (typeof CODES)[number]

/** A value that one contract accepts and the other refuses. */
export interface Example {
  value: unknown
  acceptedBy: 'old' | 'new'
}

export interface Change {
  /** It stays the same while lines move and other parts change. */
  id: string
  level: Level
  code: Code
  /** Such as `GET /orders/{id}` or `POST webhook orderPaid`. Empty for the contract as a whole. */
  operation: string
  /** Such as `query parameter limit` or `response 200 body /items`. Empty for the operation as a whole. */
  location: string
  message: string
  /** Where a part is missing, the position is that of what would hold it. */
  old: Position
  new: Position
  example?: Example
  /** The reason for which a break is accepted. */
  accepted?: string
}

/** A part of a contract's model, and the keys that lead on from it. */
export type Spot = readonly [part: object, ...keys: string[]]

export function fails({ level, accepted }: Change): boolean {
  return level !== 'compatible' && accepted === undefined
}

/** One sentence for a thing that was added, removed or changed. */
export function changeOf(what: string, old: string | undefined, next: string | undefined): string {
  if (old === undefined) return `${what} was set to ${next}.`
  return next === undefined ? `${what}, which was ${old}, was removed.` : `${what} changed from ${old} to ${next}.`
}

const MOST_LISTED = 10

export function listed(values: readonly unknown[]): string {
  const shown = values.slice(0, MOST_LISTED).map((value) => JSON.stringify(value))
  return shown.join(', ') + (values.length > MOST_LISTED ? ` and ${values.length - MOST_LISTED} more` : '')
}
