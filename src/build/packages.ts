import { existsSync, readFileSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { SetupError } from '../contract/findings.ts'
import { asObject, type JsonObject } from '../contract/json.ts'
import { filesAt, pathFrom } from './paths.ts'

/** An installed package. There is one object for each folder. */
export interface Package {
  name: string
  folder: string
  manifest: JsonObject
}

const SHARED_LIBRARY = /\.(so(\.\d+)*|dylib|dll)$/

/** The package that a specifier such as `@scope/name/deep.js` names. A path or a URL names none. */
export function packageNameIn(specifier: string): string | undefined {
  return specifier.match(/^(@[^/]+\/)?[^./#@\\][^/:]*(?=\/|$)/)?.[0]
}

export function readManifest(file: string): JsonObject {
  try {
    return existsSync(file) ? asObject(JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''))) : {}
  } catch (error) {
    throw new SetupError(`${file} cannot be read: ${(error as Error).message}`)
  }
}

function filesOf({ folder }: Package): string[] {
  return filesAt(folder, (name) => name === 'node_modules' || name === '.git' || name.startsWith('.env'))
}

/** Finds packages as Node does, in the layout of any package manager that has `node_modules`. */
export class Packages {
  readonly #byFolder = new Map<string, Package>()

  /** The package that a file belongs to. A file outside `node_modules` is the project's own. */
  holding(file: string): Package | undefined {
    const folder = file.match(/^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/.][^\\/]*(?=[\\/])/)?.[0]
    return folder === undefined ? undefined : this.#at(folder)
  }

  find(name: string, from: string): Package | undefined {
    const folder = join(from, 'node_modules', name)
    if (existsSync(join(folder, 'package.json'))) return this.#at(realpathSync(folder))
    return dirname(from) === from ? undefined : this.find(name, dirname(from))
  }

  /** Those that are installed, by the name that it imports them with. An optional peer is the project's to ask for. */
  dependenciesOf({ folder, manifest }: Package): Map<string, Package> {
    const isOptional = (name: string): unknown => asObject(asObject(manifest.peerDependenciesMeta)[name]).optional
    const names = [
      ...Object.keys({ ...asObject(manifest.dependencies), ...asObject(manifest.optionalDependencies) }),
      ...Object.keys(asObject(manifest.peerDependencies)).filter((name) => !isOptional(name)),
    ]
    return new Map(
      names.flatMap((name) => {
        const found = name.startsWith('@types/') ? undefined : this.find(name, folder)
        return found ? [[name, found] as const] : []
      }),
    )
  }

  /** The packages with everything that they depend on. */
  withDependencies(packages: Iterable<Package>): Set<Package> {
    const all = new Set(packages)
    for (const each of all) {
      for (const dependency of this.dependenciesOf(each).values()) {
        if (dependency.name === 'specbound') {
          throw new SetupError(
            `${each.name} must be copied whole, and it depends on specbound, which a build holds only in part. ` +
              'Move the code that uses specbound into your project, or into a package that can be bundled.',
          )
        }
        all.add(dependency)
      }
    }
    return all
  }

  /** Its native addons, and those of its optional dependencies, where a package keeps one for each platform. */
  addonsOf(owner: Package): string[] {
    const optional = Object.keys(asObject(owner.manifest.optionalDependencies))
    const holders = [owner, ...optional.flatMap((name) => this.find(name, owner.folder) ?? [])]
    return holders.flatMap(filesOf).filter((file) => file.endsWith('.node'))
  }

  /** Whether an addon can be loaded from anywhere. Others find shared libraries by their place in `node_modules`. */
  standsAlone(addon: string): boolean {
    const holder = this.holding(addon)
    if (!holder) return true
    return this.dependenciesOf(holder).size === 0 && !filesOf(holder).some((file) => SHARED_LIBRARY.test(file))
  }

  /** Where each file goes in a `node_modules` that holds `roots` under these names, with their dependencies. */
  layOut(roots: Map<string, Package>): Map<string, string> {
    type Placed = { package: Package; path: string; parent?: Placed; nested: Map<string, Package> }
    const queue: Placed[] = []
    const top = new Map<string, Package>()
    const place = (name: string, found: Package, parent?: Placed): void => {
      ;(parent?.nested ?? top).set(name, found)
      const path = `${parent ? `${parent.path}/` : ''}node_modules/${name}`
      queue.push({ package: found, path, parent, nested: new Map() })
    }
    const visible = (name: string, from?: Placed): Package | undefined =>
      from ? (from.nested.get(name) ?? visible(name, from.parent)) : top.get(name)

    for (const [name, root] of roots) place(name, root)
    for (const placed of queue) {
      for (const [name, dependency] of this.dependenciesOf(placed.package)) {
        const seen = visible(name, placed)
        if (seen !== dependency) place(name, dependency, seen && placed)
      }
    }
    return new Map(
      queue.flatMap(({ package: each, path }) =>
        filesOf(each)
          .filter((file) => !/\.(d\.[cm]?ts|[cm]?[jt]s\.map)$/.test(file))
          .map((file) => [`${path}/${pathFrom(each.folder, file)}`, file] as const),
      ),
    )
  }

  #at(folder: string): Package {
    let found = this.#byFolder.get(folder)
    if (!found) {
      const manifest = readManifest(join(folder, 'package.json'))
      found = { name: String(manifest.name ?? folder.split(/node_modules./).at(-1)), folder, manifest }
      this.#byFolder.set(folder, found)
    }
    return found
  }
}
