import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { projectRoot } from './files.ts'

export const readProjectFile = (path) => readFileSync(join(projectRoot, path), 'utf8').replaceAll('\r\n', '\n')

/** The path and text of each TypeScript file in these folders, except for the example APIs. */
export function sourcesIn(...folders) {
  return folders
    .flatMap((folder) =>
      readdirSync(join(projectRoot, folder), { recursive: true }).map(
        (name) => `${folder}/${name.replaceAll('\\', '/')}`,
      ),
    )
    .filter((path) => /\.ts(\.txt)?$/.test(path) && !path.startsWith('src/apis/'))
    .map((path) => ({ path, text: readProjectFile(path) }))
}

/** The first group of each match in any of the sources, sorted and without repeats. */
export function matchesIn(sources, ...patterns) {
  const found = sources.flatMap(({ text }) => patterns.flatMap((pattern) => [...text.matchAll(pattern)]))
  return [...new Set(found.map((match) => match[1]))].sort()
}

/**
 * The top-level fields of an interface or object type, read from the formatted source. `isDocumented` says whether a doc
 * comment ends on the line above.
 */
export function fieldsOf(text, name) {
  const body = text.match(
    new RegExp(
      `^(?:export )?(?:interface|type|class) ${name}\\b(?:.*\\n(?=[ >]))*?.*\\{\\n([^]*?)^(?:\\}|  \\}(?=\\n(?:\\n|$)))`,
      'm',
    ),
  )?.[1]
  if (body === undefined) return undefined
  const indent = body.match(/^ */)[0]
  const field = new RegExp(`(\\*/\\n(?: *//.*\\n)?)?^${indent}(?:readonly )?(\\w+)\\??[:(<]`, 'gm')
  return [...body.matchAll(field)].map(([, comment, key]) => ({ name: key, isDocumented: comment !== undefined }))
}
