import type { Change } from '../change.ts'
import { exampleText, GROUPS, inGroup, introOf, oneLine, placeOf, subjectOf, summaryOf, TITLES } from './parts.ts'

/** GitHub takes 65,536 characters in a comment. */
const LONGEST = 60_000

/** A changelog for a pull request. */
export function asMarkdown(changes: Change[]): string {
  let text = `## API changes\n\n${summaryOf(changes)}\n`
  let left = changes.length
  for (const group of GROUPS) {
    for (const [index, change] of inGroup(changes, group).entries()) {
      const entry = `${index === 0 ? `\n### ${TITLES[group]}\n\n` : ''}${entryOf(change)}\n`
      if (text.length + entry.length > LONGEST)
        return `${text}\nThere are ${left} more. \`specbound diff\` lists them all.\n`
      text += entry
      left--
    }
  }
  return text
}

function entryOf(change: Change): string {
  const { id, level, message, example, accepted } = change
  const head = `- ${asCode(subjectOf(change))}: ${escaped(message)}`
  if (level === 'compatible') return head
  return [
    head,
    ...(example ? [`${introOf(example)} ${asCode(exampleText(example))}`] : []),
    ...(accepted === undefined ? [] : [`Reason: ${escaped(accepted)}`]),
    `Old ${asCode(placeOf(change.old))}, new ${asCode(placeOf(change.new))}, id ${asCode(id)}`,
  ].join('\n  - ')
}

/** The fence is longer than any run of backticks within (CommonMark, 6.1). */
function asCode(given: string): string {
  const text = oneLine(given)
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0)
  const [fence, padding] = ['`'.repeat(longest + 1), longest > 0 ? ' ' : '']
  return fence + padding + text + padding + fence
}

/** A word that could be taken for markup, a mention, an issue or an address is shown as code. */
function escaped(text: string): string {
  const isRisky = (word: string): boolean => /[\\`*_[\]<>&|~@#$]|:\S|www\./i.test(word)
  return oneLine(text).replace(/\S+/g, (word) => (isRisky(word) ? asCode(word) : word))
}
