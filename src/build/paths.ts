import { readdirSync, realpathSync, statSync } from 'node:fs'
import { isAbsolute, join, relative, sep } from 'node:path'

/** With forward slashes, so that it means the same in a URL and on every system. */
export function pathFrom(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, '/')
}

/** Whether `path` is `folder` or lies in it. */
export function isWithin(folder: string, path: string): boolean {
  const way = pathFrom(folder, path)
  return way !== '..' && !way.startsWith('../') && !isAbsolute(way)
}

/** The file at `path`, or the files under it. Links are followed, except back into a folder that holds them. */
export function filesAt(path: string, skips: (name: string) => boolean, above: string[] = []): string[] {
  const stats = statSync(path, { throwIfNoEntry: false })
  if (!stats?.isDirectory()) return stats?.isFile() ? [path] : []
  const real = realpathSync(path)
  if (above.some((folder) => isWithin(real, folder))) return []
  return readdirSync(path)
    .filter((name) => !skips(name))
    .sort()
    .flatMap((name) => filesAt(join(path, name), skips, [...above, real]))
}
