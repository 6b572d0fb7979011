// Writes generated/ from spec/ and prisma/, docs/cli.md from src/cli, and schemas/ from editor-schema/.
// Usage: npm run generate -- [--check] [name...]
import { spawnSync } from 'node:child_process'
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { SetupError } from '../src/contract/findings.ts'
import { loadContract } from '../src/contract/load.ts'
import { generateTypes } from '../src/generate/handler-types.ts'
import { isCurrent, writeText } from '../src/generate/output.ts'
import { contractSchema, partSchema } from './editor-schema/schemas.ts'

/** Text by path within the target's folder. */
type Files = Map<string, string>

const root = fileURLToPath(new URL('..', import.meta.url))

const TARGETS: Record<string, () => Files | Promise<Files>> = {
  shop: () => typesOf('spec/shop/openapi.yaml'),
  'shop-v2': () => typesOf('spec/shop/v2.yaml'),
  contacts: () => typesOf('spec/contacts.raml'),
  words: () => typesOf('spec/words.yaml'),
  network: () => typesOf('spec/network/openapi.yaml'),
  robot: () => typesOf('spec/robot.yaml'),
  todo: () => typesOf('spec/todo.yaml'),
  restaurants: () => typesOf('spec/restaurants.yaml'),
  flights: () => typesOf('spec/flights.yaml'),
  'zakat-v1': () => typesOf('spec/zakat/v1.yaml'),
  'zakat-v2': () => typesOf('spec/zakat/v2.yaml'),
  home: () => typesOf('spec/home.yaml'),
  prisma: () => prismaClient('prisma/schema.prisma', 'generated/prisma'),
  'examples-prisma': () => slimmed(prismaClient('prisma/examples/schema.prisma', 'generated/examples-prisma')),
}

/** What is generated outside generated/. */
const SINGLE_FILES: Record<string, { path: string; text: () => string | Promise<string> }> = {
  cli: { path: 'docs/cli.md', text: async () => (await import('./cli-reference.ts')).cliReference() },
  'editor-schema': { path: 'schemas/openapi.json', text: () => `${JSON.stringify(contractSchema(), null, 2)}\n` },
  'editor-part-schema': { path: 'schemas/openapi-part.json', text: () => `${JSON.stringify(partSchema(), null, 2)}\n` },
}
const NAMES = [...Object.keys(TARGETS), ...Object.keys(SINGLE_FILES)]

async function typesOf(contract: string): Promise<Files> {
  return new Map([['index.ts', generateTypes(await loadContract(join(root, contract)))]])
}

/** Prisma writes where its schema says, so it runs on a copy of the project. */
function prismaClient(schema: string, output: string): Files {
  const copy = mkdtempSync(join(tmpdir(), 'specbound-prisma-'))
  try {
    for (const path of [schema, 'package.json', 'tsconfig.json']) {
      if (!existsSync(join(root, path))) throw new SetupError(`There is no ${path}.`)
      cpSync(join(root, path), join(copy, path))
    }
    symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction')
    const run = spawnSync(
      process.execPath,
      [join(root, 'node_modules/prisma/build/index.js'), 'generate', '--schema', schema],
      {
        cwd: copy,
        encoding: 'utf8',
        // Generating never runs the schema engine, but Prisma would download one if none were named.
        env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' },
      },
    )
    if (run.status !== 0) throw new SetupError(`prisma generate failed:\n${run.stdout}${run.stderr}`)
    const folder = join(copy, output)
    const read = (path: string): string => readFileSync(join(folder, path), 'utf8').replaceAll('\r\n', '\n')
    return new Map(filesIn(folder).map((path) => [path, read(path)]))
  } finally {
    rmSync(copy, { recursive: true, force: true })
  }
}

/** Leaves out the entry for browsers and the usage notes, which are half of a client. */
function slimmed(client: Files): Files {
  const forServer = [...client].filter(([path]) => !/browser/i.test(path))
  return new Map(forServer.map(([path, text]) => [path, text.replace(/^ *\/\*\*\n(?: *\*.*\n)*? *\*\/\n/gm, '')]))
}

function filesIn(folder: string): string[] {
  if (!existsSync(folder)) return []
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true })
  return entries.filter((entry) => entry.isFile()).map((entry) => relative(folder, join(entry.parentPath, entry.name)))
}

/** Answers whether the folder holds these files and no others, now or once they are written. */
function update(name: string, files: Files, check: boolean): boolean {
  const folder = join(root, 'generated', name)
  const changed = [...files].filter(([path, text]) => !isCurrent(join(folder, path), text))
  const surplus = filesIn(folder).filter((path) => !files.has(path))
  const stale = [...changed.map(([path]) => path), ...surplus]
  if (stale.length === 0) console.log(`generated/${name} is up to date.`)
  else if (check) console.error(`generated/${name} is out of date (${stale.join(', ')}). Run npm run generate.`)
  else {
    for (const [path, text] of changed) writeText(join(folder, path), text)
    for (const path of surplus) rmSync(join(folder, path))
    console.log(`Wrote generated/${name}.`)
  }
  return !check || stale.length === 0
}

function updateFile(path: string, text: string, check: boolean): boolean {
  const isStale = !isCurrent(join(root, path), text)
  if (!isStale) console.log(`${path} is up to date.`)
  else if (check) console.error(`${path} is out of date. Run npm run generate.`)
  else {
    writeText(join(root, path), text)
    console.log(`Wrote ${path}.`)
  }
  return !check || !isStale
}

async function generate(name: string, check: boolean): Promise<boolean> {
  const [folder, file] = NAMES.includes(name) ? [TARGETS[name], SINGLE_FILES[name]] : []
  if (folder) return update(name, await folder(), check)
  if (file) return updateFile(file.path, await file.text(), check)
  throw new SetupError(`There is no "${name}". Choose from ${NAMES.join(', ')}.`)
}

const { values, positionals } = parseArgs({ options: { check: { type: 'boolean' } }, allowPositionals: true })

for (const name of positionals.length > 0 ? positionals : NAMES) {
  try {
    if (!(await generate(name, values.check === true))) process.exitCode ||= 1
  } catch (error) {
    if (!(error instanceof SetupError)) throw error
    console.error(error.message)
    process.exitCode = 2
  }
}
