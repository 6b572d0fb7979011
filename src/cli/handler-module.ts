import { existsSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { SetupError } from '../contract/findings.ts'
import type { HandlerModule } from '../server/options.ts'
import { startHandlerModule } from './assemble.ts'

/** Loads and starts a JavaScript or TypeScript module. */
export async function loadHandlerModule(
  path: string,
  importFile = importOnce,
  needsHandlers = true,
): Promise<HandlerModule> {
  const file = handlerFile(path)
  if (/\.[cm]?tsx?$/.test(file)) await enableTypeScript()
  return startHandlerModule(path, () => importFile(file), needsHandlers)
}

function importOnce(file: string): Promise<unknown> {
  return import(pathToFileURL(file).href)
}

/** The file that a path means: itself, or a folder's index. */
export function handlerFile(given: string): string {
  const path = resolve(given)
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory()
  const file = (isFolder ? ['index.ts', 'index.js'].map((name) => join(path, name)) : [path]).find(existsSync)
  if (!file) throw new SetupError(`There is no handler module at ${path}. Check the path after --handlers.`)
  return file
}

let typeScriptEnabled = import.meta.url.endsWith('.ts')

async function enableTypeScript(): Promise<void> {
  if (typeScriptEnabled) return
  typeScriptEnabled = true
  // Both, since a project without `"type": "module"` has its .ts files loaded as CommonJS.
  for (const { register } of [await import('tsx/esm/api'), await import('tsx/cjs/api')]) register()
}
