import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { FileLoader, isRemote, Unreadable } from '../files/file-loader.ts'
import type { Source } from '../files/source.ts'
import { SetupError } from '../findings.ts'

export function overlayPathsOf(overlays: readonly (string | URL)[]): string[] {
  return [overlays].flat().map((overlay) => {
    const text = typeof overlay === 'string' ? overlay : overlay?.href
    if (!text) throw new SetupError('Give each overlay as the path of a file.')
    if (isRemote(text)) throw new SetupError('An overlay is read from a file, not from an address. Download it first.')
    return text.startsWith('file:') ? fileURLToPath(text) : resolve(text)
  })
}

/** From where the contract is, such as a git revision, or else from the disk. */
export function openOverlay(file: string, loader: FileLoader): Source {
  try {
    return (loader.tree.kindOf(file) === 'file' ? loader : new FileLoader(false)).get(file)
  } catch (error) {
    if (error instanceof Unreadable) throw new SetupError(`${file} ${error.message}.`)
    const { code } = error as NodeJS.ErrnoException
    if (code === 'ENOENT') throw new SetupError(`There is no overlay at ${file}. Check the path.`)
    if (code) throw new SetupError(`The overlay at ${file} cannot be read (${code}).`)
    throw error
  }
}
