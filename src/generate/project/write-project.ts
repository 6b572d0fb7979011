import { lstatSync, mkdirSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { SetupError } from '../../contract/findings.ts'
import type { ProjectFiles } from './templates.ts'

/** A new repository often has these already, and the project runs without its own. */
const DISPENSABLE = [
  'README.md',
  '.gitignore',
  '.env',
  'Dockerfile',
  '.dockerignore',
  'compose.yaml',
  '.github/workflows/api.yaml',
]

/** Writes the files, or none if any that matters is in the way. Answers which ones it left as they were. */
export function writeProject(project: string, files: ProjectFiles): string[] {
  try {
    const paths = Object.keys(files)
    const blocked = ['.', ...new Set(paths.flatMap(foldersOf))].find(
      (folder) => statSync(join(project, folder), { throwIfNoEntry: false })?.isDirectory() === false,
    )
    if (blocked) throw new SetupError(`${join(project, blocked)} is a file, where the project needs a folder.`)
    const existing = paths.filter((path) => lstatSync(join(project, path), { throwIfNoEntry: false }))
    const clashes = existing.filter((path) => !DISPENSABLE.includes(path))
    if (clashes.length > 0) {
      const named = clashes.slice(0, 5).join(', ') + (clashes.length > 5 ? ` and ${clashes.length - 5} more` : '')
      const remedy = 'Name a new folder, as in `specbound init api`.'
      throw new SetupError(`${project} already has ${named}. Nothing was written. ${remedy}`)
    }
    for (const [path, content] of Object.entries(files)) {
      if (existing.includes(path)) continue
      mkdirSync(dirname(join(project, path)), { recursive: true })
      writeFileSync(join(project, path), content, { flag: 'wx', mode: path === '.env' ? 0o600 : 0o666 })
    }
    return existing
  } catch (error) {
    const { code, path } = error as NodeJS.ErrnoException
    throw code ? new SetupError(`${path} cannot be written (${code}). Choose another folder.`) : error
  }
}

/** Outermost first. */
function foldersOf(path: string): string[] {
  const segments = path.split('/')
  return segments.slice(1).map((_, index) => segments.slice(0, index + 1).join('/'))
}
