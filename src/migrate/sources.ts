import { existsSync } from 'node:fs'
import { readdir, readFile, stat } from 'node:fs/promises'
import { dirname, join, relative, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { SetupError } from '../contract/findings.ts'
import { asObject } from '../contract/json.ts'
import { type Migration, readMigrations } from '../prisma/migration-files.ts'

/** Where a project keeps its Prisma schema, which is a file or a folder, and its migrations. */
export interface Sources {
  schema: string
  migrations: string
  /** The tables and enums that Prisma's configuration says are managed elsewhere. */
  external: { externalTables: string[]; externalEnums: string[] }
  /** SQL that creates those, for migrations that refer to them. */
  setup: string
}

export interface SchemaFile {
  path: string
  content: string
}

const CONFIGS = ['prisma.config', '.config/prisma'].flatMap((name) =>
  ['js', 'ts', 'mjs', 'cjs', 'mts', 'cts'].map((extension) => `${name}.${extension}`),
)
const SCHEMAS = ['prisma/schema.prisma', 'schema.prisma']

/** Looks where Prisma does, from the working directory. With `given.schema`, the configuration is not loaded. */
export async function findSources(given: { schema?: string; migrations?: string } = {}): Promise<Sources> {
  const file = given.schema === undefined ? CONFIGS.find((path) => existsSync(path)) : undefined
  const config = file ? await loadConfig(file) : {}
  const configured = (path: unknown): string | undefined =>
    typeof path === 'string' ? resolve(dirname(file ?? ''), path) : undefined
  const names = (section: unknown): string[] => [asObject(section).external ?? []].flat().map(String)
  const schema = resolve(
    given.schema ?? configured(config.schema) ?? SCHEMAS.find(existsSync) ?? 'prisma/schema.prisma',
  )
  if (!existsSync(schema)) {
    throw new SetupError(`There is no Prisma schema at ${schema}. Run this in the project's folder, or pass --schema.`)
  }
  const folder = (await stat(schema)).isDirectory() ? await folderOfDatasource(schema) : dirname(schema)
  const { path, initShadowDb } = asObject(config.migrations)
  return {
    schema,
    migrations: resolve(given.migrations ?? configured(path) ?? join(folder, 'migrations')),
    external: { externalTables: names(config.tables), externalEnums: names(config.enums) },
    setup: typeof initShadowDb === 'string' ? initShadowDb : '',
  }
}

async function loadConfig(file: string): Promise<Record<string, unknown>> {
  try {
    const { tsImport } = await import('tsx/esm/api')
    const exported = asObject(asObject(await tsImport(pathToFileURL(file).href, import.meta.url)).default)
    // A module that was compiled to CommonJS has its default export one level down.
    return asObject(exported.default ?? exported)
  } catch (error) {
    throw new SetupError(`${file} failed to load: ${(error as Error).message}\nFix it, or pass --schema to skip it.`)
  }
}

async function folderOfDatasource(schema: string): Promise<string> {
  const main = (await readSchema(schema)).find(({ content }) => /^\s*datasource\s/m.test(content))
  return main ? dirname(main.path) : schema
}

/** The paths are relative to the working directory, as errors show them. */
export async function readSchema(schema: string): Promise<SchemaFile[]> {
  try {
    const within = (await stat(schema)).isDirectory() ? await readdir(schema, { recursive: true }) : undefined
    const files = within?.filter((name) => name.endsWith('.prisma')).map((name) => join(schema, name)) ?? [schema]
    return await Promise.all(
      files.sort().map(async (file) => ({ path: relative('', file), content: await readFile(file, 'utf8') })),
    )
  } catch (error) {
    throw new SetupError(`Cannot read the Prisma schema: ${(error as Error).message}.`)
  }
}

/** The words in the datasource's list of `extensions`, which include their names. */
export function extensionsIn(files: SchemaFile[]): string[] {
  return files.flatMap(({ content }) => content.match(/^\s*extensions\s*=\s*\[([^\]]*)/m)?.[1]?.match(/[\w-]+/g) ?? [])
}

/** A project has no folder of migrations before its first. */
export async function migrationsIn(folder: string): Promise<Migration[]> {
  return existsSync(folder) ? readMigrations(folder) : []
}
