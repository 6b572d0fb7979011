import { realpathSync } from 'node:fs'
import { basename, resolve } from 'node:path'
import { serialize } from 'node:v8'
import { SetupError, shortPath } from '../contract/findings.ts'
import type { Contract } from '../contract/model.ts'
import { findAssets } from './assets.ts'
import { type Bundle, bundle } from './bundle.ts'
import { BUNDLE, type Program } from './compile.ts'
import { prelude } from './module-source.ts'
import { type Content, earlierBuild, writeBuild } from './output.ts'
import { Packages, readManifest } from './packages.ts'
import { pathFrom } from './paths.ts'

export interface BuildOptions {
  /** The folder that other paths start from. */
  project: string
  out: string
  contracts: Contract[]
  /** The file of each contract's handlers. */
  handlers: string[]
  /** The module whose `runBuiltServer` starts the server. */
  runtime: string
  /** Packages to copy whole. */
  external: string[]
  /** Files and folders to copy. */
  include: string[]
}

export interface Built {
  /** In bytes. */
  size: number
  /** What was copied beside the bundle. */
  notes: string[]
  warnings: string[]
}

const CONTRACTS = 'contracts.bin'

/** Writes a folder that runs alone with `node server.js`. If the build fails, the folder stays as it was. */
export async function buildServer(options: BuildOptions): Promise<Built> {
  const project = realpathSync(options.project)
  const out = resolve(project, options.out)
  earlierBuild(out)
  const runtime = realpathSync(options.runtime)
  const program: Program = { project, main: mainModule(project, runtime, options.handlers), packages: new Packages() }
  const bundled = await bundle(program, runtime, options.external)
  const assets = findAssets(bundled, program, options.include, out)
  const copies = new Map([...assets.files, ...program.packages.layOut(packagesToCopy(bundled))])
  const isNative = [...copies.keys()].some((path) => path.endsWith('.node'))

  const files = new Map<string, Content>([
    ['server.js', launcher(isNative)],
    ['package.json', manifest({})],
    [BUNDLE, bundled.code.replace(/^.*/, () => prelude(assets.base))],
    [`${BUNDLE}.map`, withOwnSources(bundled, program)],
    [CONTRACTS, serializeContracts(options.contracts)],
  ])
  for (const [path, copyOf] of copies) {
    if (path === 'package.json') files.set(path, manifest(readManifest(copyOf)))
    else if (files.has(path))
      throw new SetupError(`${shortPath(copyOf)} has the name of a file of the build. Rename it.`)
    else files.set(path, { copyOf })
  }
  const notes = [
    ...assets.included.map((path) => `Copied ${shortPath(path)}.`),
    ...[...bundled.copied].map(([{ name }, reason]) => `Copied the package ${name} whole, since ${reason}.`),
    ...(isNative ? [`It has a native addon, so it runs only on ${PLATFORM}.`] : []),
  ]
  return { size: writeBuild(out, files), notes, warnings: [...bundled.warnings, ...assets.warnings] }
}

function mainModule(project: string, runtime: string, handlers: string[]): string {
  const quoted = JSON.stringify
  const modules = handlers.map((file) => `[${quoted(pathFrom(project, file))}, () => import(${quoted(file)})]`)
  return `import { runBuiltServer } from ${quoted(runtime)}
await runBuiltServer(__place(${quoted(`/${CONTRACTS}`)}).filename, [${modules.join(', ')}])`
}

/** `own` is the project's package.json, if its code reads that. */
function manifest(own: object): string {
  return `${JSON.stringify({ ...own, private: true, type: 'module', scripts: { start: 'node server.js' } }, null, 2)}\n`
}

const PLATFORM = `${process.platform}-${process.arch}`

/** Source maps apply only to what is loaded after they are turned on, so this is a file of its own. */
function launcher(isNative: boolean): string {
  const platformCheck = `if (process.platform + '-' + process.arch !== '${PLATFORM}') {
  console.error('This build has a native addon for ${PLATFORM}. Build it on the platform that it runs on.')
  process.exit(2)
}
`
  return `// Written by \`specbound build\`. Run it with: node server.js [--port <number>] [--host <address>]
${isNative ? platformCheck : ''}process.setSourceMapsEnabled(true)
await import('./${BUNDLE}')
`
}

/** The models as they were read, so that overlays and remote references need no file and no network at start-up. */
export function serializeContracts(contracts: Contract[]): Uint8Array {
  return serialize(contracts.map((each): Contract => ({ ...each, file: basename(each.file), files: [], warnings: [] })))
}

/** What the bundle imports has the first claim to a name. */
function packagesToCopy({ external, copied }: Bundle): Bundle['external'] {
  return new Map([...[...copied.keys()].map((each) => [each.name, each] as const), ...external])
}

/** Node reads the whole map at start-up, so it holds the text of the project's own files alone. */
function withOwnSources({ map, known }: Bundle, { project, packages }: Program): string {
  const parsed: { sources: string[]; sourcesContent: (string | null)[] } = JSON.parse(map)
  parsed.sourcesContent = parsed.sources.map((source, index) => {
    const file = resolve(project, decodeURI(source))
    return known.has(file) || packages.holding(file) ? null : (parsed.sourcesContent[index] ?? null)
  })
  return JSON.stringify(parsed)
}
