import { readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'

/** Static, dynamic and type imports, and re-exports. */
const IMPORT = /(?:\bfrom|\bimport)\s*\(?\s*'(\.[^']+\.ts)'/g

/** For each TypeScript file under `root`, the files that it imports. Paths are relative to `root`. */
export function importGraph(root) {
  const files = readdirSync(root, { recursive: true }).map((file) => file.replaceAll('\\', '/'))
  const sources = files.filter((file) => file.endsWith('.ts'))
  return new Map(
    sources.map((file) => {
      // The generators hold import statements as text, in template literals and strings.
      const lines = readFileSync(join(root, file), 'utf8').split('\n')
      const code = lines.filter((line) => !/[`"].*\b(from|import)\b/.test(line)).join('\n')
      return [file, [...code.matchAll(IMPORT)].map(([, path]) => posix.join(posix.dirname(file), path))]
    }),
  )
}

/** One line for each import that closes a cycle, naming the files on the way. */
export function cyclesIn(graph) {
  const cycles = []
  const finished = new Set()
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file].join(' -> '))
    else if (!finished.has(file)) {
      for (const next of new Set(graph.get(file))) visit(next, [...trail, file])
      finished.add(file)
    }
  }
  for (const file of graph.keys()) visit(file, [])
  return cycles
}
