import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { projectRoot } from '../support/files.ts'

const read = (path) => readFileSync(join(projectRoot, path), 'utf8')
const { name, dependencies, peerDependencies } = JSON.parse(read('package.json'))
const ofExamples = JSON.parse(read('src/apis/package.json')).dependencies

/** Static imports, `import()`, `require()`, what `createRequire()` returns, and functions named `as…` that hold one. */
const LOADS =
  /(?:^(?:import|export|\})(?: [^'"`\n]* | )from |^import |(?:\b(?:import|require|as[A-Z]\w+(?<!asText|asObject|asExported))|(?:require|\.meta|\.url\))\.resolve|\.url\))\(\s*)['`]([@a-z][^'`\s]*)['`]/gm
/** Generators hold the imports of the code that they write in template literals. */
const TEMPLATE = /(?<!\()`(?:[^`\\]|\\.)*`/gs

function packagesIn(source) {
  const code = source.replace(/^\s*(\/\/|\/?\*).*$/gm, '').replace(/\(`([@a-z][^`$]*)\$\{.*`\)/g, "('$1')")
  return [...code.replace(TEMPLATE, '').matchAll(LOADS)]
    .map(([, specifier]) => specifier.match(/^(@[^/]+\/)?[^/]+/)[0])
    .filter((each) => !each.startsWith('node:'))
}

test('each way to load a package is noticed', () => {
  const source = [
    "import a from 'a'\nimport 'b/register'\nexport {\n  c,\n} from '@c/c/deep'\nimport type { D } from 'd'",
    "await import('e'); createRequire(import.meta.url)('f'); require.resolve('g'); asPrism('h')",
    "import fs from 'node:fs'\nimport own from './own.ts'\nconst text = `\nimport x from 'generated'`",
  ].join('\n')
  expect(packagesIn(source)).toEqual(['a', 'b', '@c/c', 'd', 'e', 'f', 'g', 'h'])
})

test('every package that the source loads is a declared dependency', () => {
  const declared = [name, ...Object.keys({ ...dependencies, ...peerDependencies })]
  const files = readdirSync(join(projectRoot, 'src'), { recursive: true }).filter((file) => file.endsWith('.ts'))
  const loads = files.flatMap((file) => packagesIn(read(join('src', file))).map((loaded) => ({ file, loaded })))
  expect(loads.map(({ loaded }) => loaded)).toEqual(expect.arrayContaining(['express', 'ioredis', 'json-schema-faker']))
  const isDeclared = ({ file, loaded }) => declared.includes(loaded) || (/^apis\b/.test(file) && loaded in ofExamples)
  expect(loads.filter((load) => !isDeclared(load))).toEqual([])
})

test('what only the examples use is no dependency of the package', () => {
  expect(Object.keys(ofExamples)).toEqual(expect.arrayContaining(['@node-rs/argon2', 'pg-boss']))
  expect(Object.keys(ofExamples).filter((each) => each in dependencies)).toEqual([])
})
