import { dirname, resolve } from 'node:path'
import type { Message } from 'esbuild'
import { SetupError, shortPath } from '../contract/findings.ts'
import { type Compilation, compile, ownModule, type Program } from './compile.ts'
import { withoutNeedlessNaming } from './function-names.ts'
import { type Package, packageNameIn } from './packages.ts'

export interface Bundle extends Compilation {
  /** The packages that are copied whole, each with the reason. */
  copied: Map<Package, string>
  /** Specbound's modules and those of its dependencies, which are known to work in a bundle. */
  known: Set<string>
  warnings: string[]
}

/**
 * Bundles the program, leaving out the packages that cannot work in a bundle. `runtime` is the module of Specbound that
 * starts it, and `external` names packages to leave out in any case.
 */
export async function bundle(program: Program, runtime: string, external: string[]): Promise<Bundle> {
  const { project, packages } = program
  const copied = new Map(external.map((name) => [installed(name, program), 'it is named by --external']))
  for (;;) {
    const compilation = await compile(program, packages.withDependencies(copied.keys()))
    const known = reachable(compilation, [runtime, ownModule('index'), ownModule('prisma/index')])
    const more = [...unfit(compilation, known, program)].filter(([each]) => !copied.has(each))
    for (const [each, reason] of more) copied.set(each, copied.get(each) ?? reason)
    if (more.length > 0) continue

    if (compilation.errors.length > 0) {
      throw new SetupError(compilation.errors.map((error) => describe(error, project, remedyFor(error))).join('\n\n'))
    }
    const unfollowed = unfollowedLoads(compilation, program)
    // With --external, the user has said what such code loads.
    if (unfollowed.length > 0 && external.length === 0) throw new SetupError(unfollowed.join('\n\n'))
    return { ...compilation, code: withoutNeedlessNaming(compilation.code), copied, known, warnings: unfollowed }
  }
}

function installed(name: string, { project, packages }: Program): Package {
  const found = packageNameIn(name) === name ? packages.find(name, project) : undefined
  if (!found) throw new SetupError(`--external takes the name of an installed package, and "${name}" is not one.`)
  if (found.name === 'specbound')
    throw new SetupError('Specbound itself is always bundled. Remove --external specbound.')
  return found
}

function reachable({ imports }: Compilation, roots: string[]): Set<string> {
  const files = new Set(roots)
  for (const file of files) for (const imported of imports.get(file) ?? []) files.add(imported)
  return files
}

/** The packages that would fail in a bundle, or might, with the reason. */
function* unfit(compilation: Compilation, known: Set<string>, program: Program): Generator<[Package, string]> {
  const { errors, computed, imports, uses } = compilation
  const { project, packages } = program
  const holderOf = ({ location }: Message): Package | undefined =>
    location ? packages.holding(resolve(project, location.file)) : undefined
  for (const error of errors) {
    const holder = holderOf(error)
    if (holder && holder.name !== 'specbound') yield [holder, `the bundler says: ${error.text}`]
  }
  if (errors.length > 0) return

  const holders = (files: Iterable<string>): Package[] => [...files].flatMap((file) => packages.holding(file) ?? [])
  const others = new Set(holders(imports.keys()))
  for (const each of holders(known)) others.delete(each)
  for (const each of others) {
    // Prisma's runtime looks up its own place, and reads nothing there.
    if (each.name === '@prisma/client') others.delete(each)
    const addons = others.has(each) ? packages.addonsOf(each) : []
    if (addons.length === 0) continue
    const bundled = addons.filter((addon) => imports.has(addon))
    if (bundled.length === 0 || !bundled.every((addon) => packages.standsAlone(addon))) {
      yield [each, 'it has a native addon']
    }
    // What else its loader tries is for other platforms.
    others.delete(each)
  }
  // The project may use more of a package than Specbound does, as with the worker threads of pino's transports.
  const ownFiles = [...imports].filter(([file]) => !known.has(file) && !packages.holding(file))
  const shared = new Set(holders(ownFiles.flatMap(([, imported]) => imported.filter((file) => known.has(file)))))
  for (const message of computed) {
    const holder = holderOf(message)
    if (holder && others.has(holder)) yield [holder, 'it loads modules by computed names']
  }
  for (const [file, { paths, resolved, makesRequire }] of uses) {
    const holder = packages.holding(file)
    const isUnfit = (each: Package): boolean =>
      others.has(each)
        ? paths.length > 0 || resolved.length > 0 || makesRequire
        : shared.has(each) && each.name !== 'specbound' && paths.some((path) => path.endsWith('.js'))
    if (holder && isUnfit(holder)) {
      yield [holder, 'it reads files of its own']
    }
    for (const specifier of holder ? [] : resolved) {
      const name = packageNameIn(specifier ?? '')
      const found = name && packages.find(name, dirname(file))
      if (found && found.name !== 'specbound') yield [found, `${shortPath(file)} looks up its path`]
    }
  }
}

const NAME_IT =
  'Write the name as a plain string. If it is a package, you can instead copy that with --external <name>.'

/** Where the project's own code loads something that the bundler cannot see. */
function unfollowedLoads({ computed, uses }: Compilation, { project, packages }: Program): string[] {
  const calls = computed
    .filter(({ location }) => location && !packages.holding(resolve(project, location.file)))
    .map((call) => describe({ ...call, text: 'A module with a computed name cannot be bundled.' }, project, NAME_IT))
  const lookups = [...uses]
    .filter(([file]) => !packages.holding(file))
    .flatMap(([file, { resolved, makesRequire }]) => {
      const say = (what: string, remedy: string): string => `${shortPath(file)}: ${what}\n  ${remedy}`
      const lookup = say(
        'A bundled module has no path that `require.resolve` or `import.meta.resolve` could give.',
        "Import the module, or name a file as in new URL('./file.txt', import.meta.url).",
      )
      const ownRequire = say(
        'What this `createRequire` loads cannot be bundled.',
        "Use `import`, or write createRequire(import.meta.url)('name'), or copy the package with --external <name>.",
      )
      return [
        ...(resolved.some((each) => !packageNameIn(each ?? '')) ? [lookup] : []),
        ...(makesRequire ? [ownRequire] : []),
      ]
    })
  return [...calls, ...lookups]
}

function remedyFor({ text }: Message): string {
  if (!text.startsWith('Could not resolve')) return ''
  return text.includes('generated/') ? 'Run `npm run generate`.' : 'Correct the path, or install the package.'
}

function describe({ text, location }: Message, project: string, remedy: string): string {
  const where = location ? `${shortPath(resolve(project, location.file))}:${location.line}: ` : ''
  const excerpt = location?.lineText.replace(/^var __module = .*?"\);/, '').trim()
  return [where + text, excerpt && `    ${excerpt.slice(0, 200)}`, remedy && `  ${remedy}`].filter(Boolean).join('\n')
}
