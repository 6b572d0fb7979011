import { readFile } from 'node:fs/promises'
import { type Loader, transform } from 'esbuild'
import { type FileUses, findFileUses } from './file-uses.ts'

/**
 * In a bundle, every module would take the bundle's place for its own. Each is given the place that it would have if
 * it had been copied, and the files that it names are copied to where it then looks for them.
 */
export const OWN_PLACE: Record<string, string> = {
  'import.meta': '__module',
  __dirname: '__module.dirname',
  __filename: '__module.filename',
}

/** The bundle's first line. `base` is the folder, from the bundle's own, that stands for the project's. */
export function prelude(base: string): string {
  return [
    "import * as __modules from 'node:module'; import * as __paths from 'node:path'; import * as __urls from 'node:url'",
    'const require = __modules.createRequire(import.meta.url)',
    `const __place = (path) => { const filename = __paths.join(__urls.fileURLToPath(import.meta.url), '..', path.startsWith('/') ? '' : ${JSON.stringify(base)}, path)`,
    'return { filename, dirname: __paths.dirname(filename), url: __urls.pathToFileURL(filename).href, resolve: import.meta.resolve } };',
  ].join('; ')
}

/** Loads a native addon from its place. */
export function addonSource(place: string): string {
  return `const addon = { exports: {} }; process.dlopen(addon, __place(${JSON.stringify(place)}).filename); module.exports = addon.exports`
}

const REACHES_DISK = /import\.meta|__dirname|__filename|createRequire|require\.resolve/
const OWN_REQUIRE = String.raw`(?:[\w$]+\.)?createRequire\(\s*import\.meta\.url,?\s*\)`

/** A module as it goes into the bundle, if it cannot go in as it is. `place` is as `__place` takes it. */
export async function moduleSource(
  file: string,
  place: string,
): Promise<{ contents: string; loader: Loader; uses: FileUses } | undefined> {
  const original = await readFile(file, 'utf8')
  if (!REACHES_DISK.test(original)) return undefined
  const loader = (file.match(/\.[cm]?([jt]sx?)$/)?.[1] ?? 'js') as Loader
  const text = withPlainRequire(original.replace(/^\uFEFF/, '').replace(/^#!/, '//'))
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } }
  // The bundler reports a syntax error, with its position.
  const compiled = await transform(text, { loader, target: 'node20', tsconfigRaw }).catch(() => undefined)
  if (!compiled) return undefined
  // On the first line, so that the others keep their numbers.
  const contents = `var __module = /* @__PURE__ */ __place(${JSON.stringify(place)});${text}`
  return { contents, loader, uses: findFileUses(compiled.code, file) }
}

/** The bundler follows `require('x')`, but not what `createRequire` makes. Every other character keeps its position. */
function withPlainRequire(source: string): string {
  const padded = (text: string, replacement: string): string =>
    replacement + text.replace(/[^\r\n]/g, ' ').replace(new RegExp(`^ {0,${replacement.length}}`), '')
  const declaration = new RegExp(
    String.raw`(?<!export\s+)\b(?:const|let|var)\s+([\w$]+)\s*(?::[\w. ]+)?=\s*${OWN_REQUIRE}(?=[ \t]*(?:;|\/\/|$))`,
    'gm',
  )
  const names: string[] = []
  let text = source.replace(declaration, (whole, name) => {
    names.push(name)
    return padded(whole, name === 'require' ? ';' : `const ${name} = require`)
  })
  for (const name of names) {
    const use = new RegExp(String.raw`(?<![\w$.])${name.replaceAll('$', '\\$')}(?=\(|\.resolve\()`, 'g')
    text = text.replace(use, (whole) => padded(whole, 'require'))
  }
  return text.replace(new RegExp(String.raw`${OWN_REQUIRE}(?=\s*(?:\(|\.resolve\())`, 'g'), (whole) =>
    padded(whole, 'require'),
  )
}
