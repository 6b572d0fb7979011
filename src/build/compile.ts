import { realpathSync } from 'node:fs'
import { extname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type BuildFailure, build, type Message, type Plugin } from 'esbuild'
import type { FileUses } from './file-uses.ts'
import { addonSource, moduleSource, OWN_PLACE } from './module-source.ts'
import { type Package, type Packages, packageNameIn } from './packages.ts'
import { pathFrom } from './paths.ts'

export const BUNDLE = 'bundle.js'

export interface Program {
  project: string
  /** The source of the main module. */
  main: string
  packages: Packages
}

/** One run of the bundler. With errors, it has no code and no imports. */
export interface Compilation {
  code: string
  map: string
  errors: Message[]
  /** Calls of `import()` and `require()` whose argument is computed. */
  computed: Message[]
  /** For each bundled file, the files that it imports. */
  imports: Map<string, string[]>
  uses: Map<string, FileUses>
  /** The packages that are imported but left out, by the name that the bundle imports them with. */
  external: Map<string, Package>
}

/** A module of this copy of Specbound, which runs from source or compiled. */
export function ownModule(path: string): string {
  return realpathSync(fileURLToPath(new URL(`../${path}${extname(import.meta.url)}`, import.meta.url)))
}

/** Where a file stands in the build: from the project's folder, or with a leading slash from the build's. */
export function placeOf(file: string, { project, packages }: Program): string {
  const holder = packages.holding(file)
  if (!holder) return pathFrom(project, file)
  return `/vendor/${holder.name}@${holder.manifest.version}/${pathFrom(holder.folder, file)}`
}

export async function compile(program: Program, leftOut: Set<Package>): Promise<Compilation> {
  const { project, main } = program
  const found = { uses: new Map<string, FileUses>(), external: new Map<string, Package>() }
  try {
    const { outputFiles, metafile, warnings } = await build({
      stdin: { contents: main, resolveDir: project, sourcefile: 'server.js' },
      absWorkingDir: project,
      // Nothing is written. The map names each source as if the build's folder were the project's.
      outfile: join(project, BUNDLE),
      write: false,
      allowOverwrite: true,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20.19',
      // Packages resolve as they do in Node, and not to their files for bundlers.
      conditions: [],
      mainFields: ['main'],
      keepNames: true,
      sourcemap: 'linked',
      metafile: true,
      define: OWN_PLACE,
      // It holds the line of the prelude.
      banner: { js: '//' },
      logLevel: 'silent',
      logOverride: { 'unsupported-dynamic-import': 'warning', 'unsupported-require-call': 'warning' },
      plugins: [specbound(), leaveOut(program, leftOut, found.external), ownPlaces(program, found.uses)],
    })
    const imports = Object.entries(metafile.inputs).map(([file, input]): [string, string[]] => [
      resolve(project, file),
      input.imports.filter(({ external }) => !external).map(({ path }) => resolve(project, path)),
    ])
    const text = (name: string): string => outputFiles.find(({ path }) => path.endsWith(name))?.text ?? ''
    const computed = warnings.filter(({ id }) => /^unsupported-(dynamic-import|require-call)$/.test(id))
    return { ...found, code: text(BUNDLE), map: text('.map'), errors: [], computed, imports: new Map(imports) }
  } catch (error) {
    const { errors } = error as BuildFailure
    if (!errors) throw error
    return { ...found, code: '', map: '', errors, computed: [], imports: new Map() }
  }
}

const NO_EMBEDDED_DATABASE = `import { SetupError } from 'specbound'
export function openEmbedded() {
  throw new SetupError('DATABASE_URL is not set, and a build has no embedded database. Set it to a PostgreSQL server.')
}`

/** One copy of Specbound for the server and the handlers, without the mock and the embedded database. */
function specbound(): Plugin {
  const embedded = ownModule('prisma/embedded')
  return {
    name: 'specbound',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^specbound(\/(prisma|check))?$/ }, ({ path }) => ({
        path: ownModule(`.${path.slice('specbound'.length)}/index`),
      }))
      onResolve({ filter: /^specbound\/mock$/ }, ({ path, kind }) =>
        kind === 'dynamic-import'
          ? { path, namespace: 'no-mock' }
          : { errors: [{ text: 'A build has no mock. Load it with `await import()`, and only in development.' }] },
      )
      onLoad({ filter: /./, namespace: 'no-mock' }, () => ({ contents: "throw new Error('A build has no mock.')" }))
      onLoad({ filter: /embedded\.[jt]s$/ }, ({ path }) =>
        path === embedded ? { contents: NO_EMBEDDED_DATABASE } : undefined,
      )
    },
  }
}

function leaveOut({ packages }: Program, leftOut: Set<Package>, external: Map<string, Package>): Plugin {
  return {
    name: 'leave-out',
    setup({ onResolve }) {
      if (leftOut.size === 0) return
      onResolve({ filter: /^[^./]/ }, ({ path, resolveDir }) => {
        const name = packageNameIn(path)
        const found = name && packages.find(name, resolveDir)
        if (!found || !leftOut.has(found)) return undefined
        // Two versions of one package cannot both have its name.
        const alias = (external.get(name) ?? found) === found ? name : `${name}-${found.manifest.version}`
        external.set(alias, found)
        return { path: alias + path.slice(name.length), external: true }
      })
    },
  }
}

function ownPlaces(program: Program, uses: Map<string, FileUses>): Plugin {
  return {
    name: 'own-places',
    setup({ onLoad }) {
      onLoad({ filter: /\.node$/ }, ({ path }) => ({ contents: addonSource(placeOf(path, program)) }))
      onLoad({ filter: /\.[cm]?[jt]sx?$/ }, async ({ path }) => {
        const source = await moduleSource(path, placeOf(path, program))
        if (source) uses.set(path, source.uses)
        return source && { contents: source.contents, loader: source.loader }
      })
    },
  }
}
