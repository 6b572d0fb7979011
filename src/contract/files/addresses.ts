import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type Place, suggest } from '../findings.ts'
import { isRemote, Unreadable } from './file-loader.ts'
import type { FileTree } from './file-tree.ts'
import type { Source } from './source.ts'
import type { Sources } from './sources.ts'

/** Opens the file that a reference or an include names, relative to the file `base`. Reports it when it cannot. */
export function openAddress(address: string, base: string, place: Place, sources: Sources): Source | undefined {
  const { report } = sources
  const isLocal = !isRemote(base) && !/^(?!file:)([a-z][a-z0-9+.-]+:|\/\/)/i.test(address)
  const found = isLocal ? localFile(address, base, place, sources) : remoteFile(address, base, place, sources)
  if (found === undefined) return undefined
  try {
    return sources.open(found)
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException
    if (!code && !(error instanceof Unreadable)) throw error
    const remedy = isLocal ? 'Check the file.' : 'Check the address, or save the file beside the contract.'
    report.error('unresolved-ref', place, `"${address}" ${code ? `cannot be read (${code})` : message}.`, remedy)
    return undefined
  }
}

/** Whether an absolute URI names a file that exists. */
export function isLocalFile(uri: string, { loader }: Sources): boolean {
  try {
    return /^file:\/\/\//i.test(uri) && loader.tree.kindOf(fileURLToPath(uri)) === 'file'
  } catch (error) {
    // Some URIs, such as one with an escaped slash, stand for no path.
    if (error instanceof TypeError || error instanceof URIError) return false
    throw error
  }
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}

function remoteFile(address: string, base: string, place: Place, { report, loader }: Sources): string | undefined {
  const from = isRemote(base) ? base : address.startsWith('//') ? 'https://localhost' : undefined
  const url = URL.canParse(address, from) ? new URL(address, from).href : ''
  const save = 'Save that file beside the contract and refer to it by a relative path'
  if (!isRemote(url)) report.error('remote-ref', place, `"${address}" is not an address that can be read.`, `${save}.`)
  else if (loader.allowsRemote) return url
  else {
    const message = `The reference "${address}" is not a local file.`
    report.error('remote-ref', place, message, `${save}, or fetch it with --allow-remote-refs.`)
  }
  return undefined
}

function localFile(address: string, base: string, place: Place, { report, loader }: Sources): string | undefined {
  const { tree } = loader
  const isFile = (path: string): boolean => tree.kindOf(path) === 'file'
  const isUrl = /^file:\/\/\//i.test(address) && !/%2f/i.test(address)
  const spellings = isUrl ? [fileURLToPath(address)] : [percentDecoded(address), address]
  const exact = spellings.map((path) => resolve(dirname(base), path)).find(isFile)
  if (exact) return exact

  const wanted = resolve(dirname(base), (spellings[0] as string).replaceAll('\\', '/'))
  const near = inAnyCase(wanted, tree)
  if (near && isFile(near)) {
    const message = `"${address}" differs from the file's path in letter case or slashes, and is read as that file.`
    report.warn('file-name', place, message, 'Spell it as it is on disk, with forward slashes.')
    return near
  }
  const remedy = `${suggest(basename(wanted), tree.namesIn(dirname(wanted)))}A path is relative to the file that holds it.`
  report.error('unresolved-ref', place, `The file "${address}" cannot be read.`, remedy)
  return undefined
}

/** Windows and macOS find a file whatever the case of its name, so contracts that were written there rely on it. */
function inAnyCase(path: string, tree: FileTree): string | undefined {
  if (dirname(path) === path) return path
  const folder = tree.kindOf(dirname(path)) ? dirname(path) : inAnyCase(dirname(path), tree)
  if (!folder) return undefined
  const fold = (name: string): string => name.normalize().toLowerCase()
  const [only, ...others] = tree.namesIn(folder).filter((name) => fold(name) === fold(basename(path)))
  return only !== undefined && others.length === 0 ? join(folder, only) : undefined
}
