import { isAbsolute, relative, sep } from 'node:path'
import { type Change, fails } from '../change.ts'
import { exampleText, introOf, oneLine, placeOf, subjectOf, summaryOf } from './parts.ts'

/** Workflow commands, which GitHub Actions shows on the lines of a pull request. Paths are relative to `root`. */
export function asAnnotations(changes: Change[], root: string): string {
  const lines = changes.filter(({ level }) => level !== 'compatible').map((change) => annotationOf(change, root))
  return [...lines, summaryOf(changes)].join('\n')
}

function annotationOf(change: Change, root: string): string {
  const { id, level, code, message, example, accepted } = change
  const { file, line, column } = change.new
  const path = isAbsolute(file)
    ? relative(root, file).replaceAll(sep, '/')
    : file.replace(/^(?:[^:{]|\{[^}]*\})+:(?!\/\/)/, '')
  const kind = !fails(change) ? 'Accepted break' : level === 'breaking' ? 'Breaking change' : 'Possibly breaking change'
  const properties = Object.entries({ file: path, line, col: column, title: `${kind} (${code})` })
  const text = [
    `${subjectOf(change)}: ${message}`,
    ...(example ? [`${introOf(example)} ${exampleText(example)}`] : []),
    ...(accepted === undefined ? [] : [`Reason: ${accepted}`]),
    `old: ${placeOf(change.old)}, id: ${id}`,
  ]
  const written = properties.map(
    ([name, value]) => `${name}=${escaped(String(value)).replace(/[:,]/g, encodeURIComponent)}`,
  )
  return `::${fails(change) ? 'error' : 'notice'} ${written.join()}::${text.map(escaped).join('%0A')}`
}

function escaped(text: string): string {
  return oneLine(text).replaceAll('%', '%25')
}
