import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { SetupError, shortPath } from '../contract/findings.ts'
import { asList } from '../contract/json.ts'
import { isWithin } from './paths.ts'

/** What goes in a file: this content, or that of another file. */
export type Content = string | Uint8Array | { copyOf: string }

/** Lists what a build wrote, so that the next one removes that and nothing else. */
const RECORD = 'build-files.json'

/** The files of the build that is in `out`. Throws if the folder holds something else. */
export function earlierBuild(out: string): string[] {
  const stats = statSync(out, { throwIfNoEntry: false })
  if (!stats || (stats.isDirectory() && readdirSync(out).length === 0)) return []
  try {
    const listed = asList(JSON.parse(readFileSync(join(out, RECORD), 'utf8')))
    return listed.map((path) => join(out, String(path))).filter((file) => file !== out && isWithin(out, file))
  } catch {
    throw new SetupError(
      `${shortPath(out) || out} holds something that \`specbound build\` did not write. Remove it, or name another folder with --out.`,
    )
  }
}

/** Replaces the build in `out`, and returns the new one's size in bytes. */
export function writeBuild(out: string, files: Map<string, Content>): number {
  try {
    for (const file of earlierBuild(out)) {
      rmSync(file, { force: true })
      for (let folder = dirname(file); folder !== out && isEmpty(folder); folder = dirname(folder)) rmdirSync(folder)
    }
    let size = 0
    for (const [path, content] of [[RECORD, JSON.stringify([...files.keys()], null, 1)] as const, ...files]) {
      const file = join(out, path)
      mkdirSync(dirname(file), { recursive: true })
      if (typeof content === 'object' && 'copyOf' in content) copyFileSync(content.copyOf, file)
      else writeFileSync(file, content)
      size += statSync(file).size
    }
    return size
  } catch (error) {
    const { code, path } = error as NodeJS.ErrnoException
    throw code ? new SetupError(`The build cannot be written, because of ${path} (${code}).`) : error
  }
}

function isEmpty(folder: string): boolean {
  return existsSync(folder) && readdirSync(folder).length === 0
}
