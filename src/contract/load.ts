import { resolve } from 'node:path'
import { bundle } from './document/bundle.ts'
import { type Dialect, dialectOf } from './document/dialect.ts'
import { FileLoader, Unreadable } from './files/file-loader.ts'
import type { FileTree } from './files/file-tree.ts'
import type { Source } from './files/source.ts'
import { Sources } from './files/sources.ts'
import { ContractError, SetupError } from './findings.ts'
import { asObject, type JsonObject } from './json.ts'
import type { Contract } from './model.ts'
import { readFrom } from './origins.ts'
import { openOverlay, overlayPathsOf } from './overlay/files.ts'
import { readContract } from './read/contract.ts'
import type { Reading } from './read/reading.ts'
import { repairDocument } from './repair/document.ts'

export interface LoadOptions {
  /** Allows the contract to load references from http and https URLs. Off by default. */
  allowRemoteRefs?: boolean
  /** The paths of OpenAPI Overlay files, which are applied to the contract in order. */
  overlays?: readonly (string | URL)[]
}

/** Reads a contract into the model, or throws a `SetupError` that gives each error's file, line and fix. */
export async function loadContract(path: string, options: LoadOptions = {}): Promise<Contract> {
  const { contract, sources } = await examineContract(path, options)
  sources.report.throwErrors()
  return contract
}

/** A contract whose parts have positions (see `positionOf`). */
export type LocatedContract = Contract

/** As `loadContract`. The files come from `tree`, or else from the disk. */
export async function loadLocatedContract(
  path: string,
  options: LoadOptions = {},
  tree?: FileTree,
): Promise<LocatedContract> {
  const { contract, reading, sources } = await examineContract(path, options, { tree, keepsOrigins: true })
  sources.report.throwErrors()
  return readFrom(sources.report, reading.document, contract)
}

/** Reads as much as it can. The model is whole only if the report of `sources` holds no error. */
export async function examineContract(
  path: string,
  { allowRemoteRefs = false, overlays = [] }: LoadOptions,
  { tree, keepsOrigins = false }: { tree?: FileTree; keepsOrigins?: boolean } = {},
): Promise<{ contract: Contract; reading: Reading; sources: Sources }> {
  const file = resolve(path)
  const loader = new FileLoader(allowRemoteRefs, tree)
  const overlayPaths = overlayPathsOf(overlays)
  try {
    const overlaySources = overlayPaths.map((each) => openOverlay(each, loader))
    // Reading is synchronous. Each round finds the remote files that it lacks, and the next round has them.
    for (;;) {
      const sources = openEntry(file, loader)
      sources.report.keepsOrigins = keepsOrigins
      const gathered = await gather(sources, overlaySources).catch((error: unknown) => error as Error)
      if (await loader.fetchWanted()) {
        if (overlaySources.length > 0) loader.discardEdits()
        continue
      }
      if (gathered instanceof Error) throw gathered
      const { document, dialect } = gathered
      repairDocument(document, dialect, sources)
      const reading = { document, dialect, report: sources.report }
      const model = readContract(reading)
      return { contract: { ...model, file, files: sources.files, warnings: sources.findings }, reading, sources }
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error
    const message = 'This contract has a chain of references, includes or parameters that is too long to follow.'
    const position = { file, line: 1, column: 1, excerpt: '' }
    throw new ContractError([{ severity: 'error', code: 'limit', message, remedy: 'Shorten it.', position }])
  }
}

/** The contract's files as one OpenAPI 3 document. */
async function gather(sources: Sources, overlays: Source[]): Promise<{ document: JsonObject; dialect: Dialect }> {
  let dialect = dialectOf(sources)
  let root = dialect === 'raml' ? (await import('./raml/api.ts')).convertRaml(sources) : asObject(sources.entry.parse())
  if (overlays.length > 0) {
    root = (await import('./overlay/apply.ts')).applyOverlays(root, overlays, sources, dialect === 'raml')
    dialect = dialectOf(sources)
  }
  const document = bundle(root, dialect, sources)
  if (dialect !== 'swagger') return { document, dialect }
  return { document: (await import('./swagger/document.ts')).upgradeSwagger(document, sources), dialect }
}

function openEntry(file: string, loader: FileLoader): Sources {
  try {
    return new Sources(file, loader)
  } catch (error) {
    if (error instanceof Unreadable) throw new SetupError(`${loader.tree.nameOf?.(file) ?? file} ${error.message}.`)
    const { code } = error as NodeJS.ErrnoException
    if (code === 'ENOENT' && /[\\/]https?:[\\/]/.test(file)) {
      throw new SetupError('A contract is read from a file, not from an address. Download it first.')
    }
    if (code === 'ENOENT') throw new SetupError(`There is no contract at ${file}. Check the path.`)
    if (code === 'EISDIR') throw new SetupError(`${file} is a folder. Name the contract's main file in it.`)
    if (code) throw new SetupError(`The contract at ${file} cannot be read (${code}).`)
    throw error
  }
}
