// What the formats say alike.
import { type Position, shortPath } from '../../contract/findings.ts'
import type { Change, Example } from '../change.ts'

const LONGEST_EXAMPLE = 400

export const GROUPS = ['breaking', 'possibly-breaking', 'accepted', 'compatible'] as const
export type Group = (typeof GROUPS)[number]

export const TITLES: Record<Group, string> = {
  breaking: 'Breaking changes',
  'possibly-breaking': 'Possibly breaking changes',
  accepted: 'Accepted breaking changes',
  compatible: 'Compatible changes',
}

export function inGroup(changes: Change[], group: Group): Change[] {
  return changes.filter(({ level, accepted }) => (accepted === undefined ? level : 'accepted') === group)
}

export function summaryOf(changes: Change[]): string {
  if (changes.length === 0) return 'No changes.'
  const counts = GROUPS.map((group) => ({ group, count: inGroup(changes, group).length }))
  const shown = counts.filter(({ group, count }) => count > 0 || group === 'breaking')
  const total = `${changes.length} change${changes.length === 1 ? '' : 's'}`
  return `${total}: ${shown.map(({ group, count }) => `${count} ${group.replace('-', ' ')}`).join(', ')}.`
}

export function subjectOf({ operation, location }: Change): string {
  return [operation, location].filter(Boolean).join(', ') || 'The API'
}

export function placeOf({ file, line, column }: Position): string {
  return `${shortPath(file)}:${line}:${column}`
}

/** What comes before an example's value. */
export function introOf({ acceptedBy }: Example): string {
  return acceptedBy === 'old' ? 'Valid before, and rejected now:' : 'Possible now, and ruled out before:'
}

export function exampleText({ value }: Example): string {
  const text = JSON.stringify(value)
  return text.length > LONGEST_EXAMPLE ? `${text.slice(0, LONGEST_EXAMPLE)}… (--format json has all of it)` : text
}

/** A contract's text must not steer the terminal, nor start a line that a CI system takes for a command. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ').replaceAll('##[', '## [')
}
