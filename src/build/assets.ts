import { existsSync } from 'node:fs'
import { basename, dirname, join, posix, resolve } from 'node:path'
import { SetupError, shortPath } from '../contract/findings.ts'
import { SWAGGER_UI_ASSET } from '../server/endpoints/swagger-ui.ts'
import type { Bundle } from './bundle.ts'
import { type Program, placeOf } from './compile.ts'
import { filesAt, isWithin, pathFrom } from './paths.ts'

export interface Assets {
  /** The file to copy, by its path in the build. */
  files: Map<string, string>
  /** The folder in the build that stands for the project's. It is the build's own, unless files lie above that. */
  base: string
  /** The project's files and folders among them. */
  included: string[]
  warnings: string[]
}

/** Settings, secrets and data belong to one installation, and a build goes to all of them. */
const isPrivate = (name: string): boolean => /^(\.env(\..*)?|\.data|\.git|\.npmrc|node_modules)$/.test(name)

/** The files that the bundle reads as it runs. `include` names more of them. */
export function findAssets(bundle: Bundle, program: Program, include: string[], out: string): Assets {
  const { project, packages } = program
  const warnings: string[] = []
  const own = new Set(include.map((path) => checkIncluded(resolve(project, path), out)))
  const vendored = new Set([...bundle.imports.keys()].filter((file) => file.endsWith('.node')))
  // `openDatabase` may be given this as a plain path, which is then taken from the working directory.
  if (existsSync(join(project, 'prisma/migrations'))) own.add(join(project, 'prisma/migrations'))

  for (const [file, { paths, programs }] of bundle.uses) {
    const holder = packages.holding(file)
    const warn = (text: string): void => void warnings.push(`${shortPath(file)} ${text}`)
    for (const path of paths.filter((each) => existsSync(each))) {
      if (holder) {
        if (holder.name === 'swagger-ui-dist') for (const asset of swaggerUiFiles(path)) vendored.add(asset)
        else if (isWithin(holder.folder, path) && !isWithin(path, file)) vendored.add(path)
      } else if (isWithin(path, file) || isWithin(path, out)) {
        warn(
          `uses the folder ${shortPath(path) || '.'}, which is not copied. Name the files that it reads with --include.`,
        )
      } else if (pathFrom(project, path).split('/').some(isPrivate)) {
        warn(`uses ${shortPath(path)}, which is not copied, since it belongs to this installation.`)
      } else own.add(path)
    }
    for (const path of holder ? [] : programs) {
      if (/\.[cm]?tsx?$/.test(path)) {
        throw new SetupError(
          `${shortPath(file)} runs ${shortPath(path)} on its own, and a build cannot run TypeScript. Write it in JavaScript.`,
        )
      }
      warn(`runs ${shortPath(path)}, which is copied as it is. Name what it imports with --include and --external.`)
    }
  }

  const sources = [...own, ...vendored]
    .flatMap((path) => filesAt(path, isPrivate))
    .filter((file) => !isWithin(out, file))
  let root = project
  const fits = (file: string): boolean => isWithin(root, file) || packages.holding(file) !== undefined
  while (!sources.every(fits) && dirname(root) !== root) root = dirname(root)
  const base = pathFrom(root, project)
  const files = sources.map((file): [string, string] => {
    const place = placeOf(file, program)
    return [place.startsWith('/') ? place.slice(1) : posix.join(base, place), file]
  })
  return { files: new Map(files), base, included: [...own].sort(), warnings }
}

function checkIncluded(path: string, out: string): string {
  if (!existsSync(path)) throw new SetupError(`There is nothing at ${path}. Check the path after --include.`)
  if (isWithin(path, out) || isWithin(out, path)) {
    throw new SetupError(
      `--include ${shortPath(path) || '.'} overlaps the build itself. Name the files that the server reads.`,
    )
  }
  return path
}

/** Of its 13 MB, those that are served. */
function swaggerUiFiles(folder: string): string[] {
  return filesAt(folder, isPrivate).filter((file) => SWAGGER_UI_ASSET.test(`/${basename(file)}`))
}
