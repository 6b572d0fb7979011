import type { Change } from '../change.ts'
import { exampleText, GROUPS, inGroup, introOf, oneLine, placeOf, subjectOf, summaryOf, TITLES } from './parts.ts'

export function asText(changes: Change[]): string {
  const sections = GROUPS.flatMap((group) => {
    const own = inGroup(changes, group)
    const entries = own.map((change) => linesOf(change).map(oneLine).join('\n'))
    return own.length === 0 ? [] : `${TITLES[group]}\n\n${entries.join(group === 'compatible' ? '\n' : '\n\n')}`
  })
  return [...sections, summaryOf(changes)].join('\n\n')
}

function linesOf(change: Change): string[] {
  const { id, level, code, message, example, accepted } = change
  if (level === 'compatible') return [`  - ${subjectOf(change)}: ${message}`]
  return [
    `  - ${subjectOf(change)}: ${message}`,
    ...(example ? [`    ${introOf(example)} ${exampleText(example)}`] : []),
    ...(accepted === undefined ? [] : [`    Reason: ${accepted}`]),
    `    old: ${placeOf(change.old)}`,
    `    new: ${placeOf(change.new)}`,
    `    code: ${code}, id: ${id}`,
  ]
}
