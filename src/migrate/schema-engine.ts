import { readFile } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import type { PGlite } from '@electric-sql/pglite'
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils'
import * as bindings from '@prisma/schema-engine-wasm/schema_engine_bg'
import { PrismaPGlite } from 'pglite-prisma-adapter'
import { SetupError } from '../contract/findings.ts'
import type { SchemaFile, Sources } from './sources.ts'

/** Node has this global, but only the DOM's types declare it. */
declare const WebAssembly: {
  instantiate(bytes: Uint8Array, imports: object): Promise<{ instance: { exports: { __wbindgen_start(): void } } }>
}

const INVALID_SCHEMA = 'P1012'

let started: Promise<void> | undefined

/** The package's own entry imports its `.wasm` file, which Node 20 cannot do, so this does what that entry would. */
async function start(): Promise<void> {
  const folder = dirname(createRequire(import.meta.url).resolve('@prisma/schema-engine-wasm/schema_engine_bg'))
  const bytes = await readFile(join(folder, 'schema_engine_bg.wasm'))
  const { instance } = await WebAssembly.instantiate(bytes, { './schema_engine_bg.js': bindings })
  const { __wbg_set_wasm: connect } = bindings as unknown as { __wbg_set_wasm(exports: object): void }
  connect(instance.exports)
  // The engine gives the reason for a crash only to this global.
  Object.assign(globalThis, { PRISMA_WASM_PANIC_REGISTRY: { set_message: console.error } })
  instance.exports.__wbindgen_start()
}

/** The SQL that Prisma would run to make the database match the schema. */
export async function diffScript(pglite: PGlite, files: SchemaFile[], filters: Sources['external']): Promise<string> {
  const datasource = datasourceOf(files)
  started ??= start()
  await started
  const adapter = bindMigrationAwareSqlAdapterFactory(new PrismaPGlite(pglite as never))
  const datamodels = files.map(({ path, content }): [string, string] => [path, content])
  let engine: bindings.SchemaEngine | undefined
  try {
    engine = await bindings.SchemaEngine.new({ datamodels }, () => {}, adapter)
    const diffed = engine.diff({
      from: { tag: 'schemaDatasource', files, configDir: '.' },
      to: { tag: 'schemaDatamodel', files },
      script: true,
      exitCode: null,
      filters,
    })
    const script = (await diffed).stdout ?? ''
    return /^\s*schemas\s*=/m.test(datasource) ? script : withoutDefaultSchema(script)
  } catch (error) {
    // The engine appends the frames of its own source.
    const message = (error as Error).message.replace(/\n +0: .*/s, '').trimEnd()
    const isInvalid = (error as { code?: string }).code === INVALID_SCHEMA
    const summary = isInvalid
      ? 'The Prisma schema is not valid.'
      : 'Prisma cannot compare the schema with the migrations.'
    throw new SetupError(`${summary}\n\n${message}`, { cause: error })
  } finally {
    engine?.free()
  }
}

function datasourceOf(files: SchemaFile[]): string {
  for (const { path, content } of files) {
    const block = /^[ \t]*datasource\s+\w+\s*\{[^}]*/m.exec(content)
    if (!block) continue
    const provider = block[0].match(/^[^/\n]*\bprovider\s*=\s*"(\w+)"/m)?.[1]
    if (!provider || /^postgres(ql)?$/.test(provider)) return block[0]
    const line = content.slice(0, block.index).split('\n').length
    throw new SetupError(`${path}:${line}: The provider is "${provider}", and migrations need "postgresql".`)
  }
  return ''
}

/** Prisma names `public` in some statements, which would miss the tables when the URL has another `schema`. */
function withoutDefaultSchema(script: string): string {
  return script.replace(/'[^']*'|"public"\.(?=")|"[^"]*"/g, (text) => (text === '"public".' ? '' : text))
}
