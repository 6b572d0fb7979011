import { resolve } from 'node:path'
import { expect, test } from 'vitest'
import { findFileUses } from '../../src/build/file-uses.ts'

const usesOf = (code) => findFileUses(code, resolve('/app/src/main.js'))

test.each([
  ["read(new URL('../views/a.html', import.meta.url))", ['/app/views/a.html']],
  ["read(new URL('my%20file.txt', import.meta.url).pathname)", ['/app/src/my file.txt']],
  ["read(path.join(import.meta.dirname, '..', 'data', name, 'x'))", ['/app/data']],
  ["read((0, path.resolve)(__dirname, 'a.txt'))", ['/app/src/a.txt']],
  ["read(__dirname + '/fonts/' + name)", ['/app/src/fonts']],
  [`read(\`\${__dirname}/mail/welcome-\${language}.txt\`)`, ['/app/src/mail']],
  [`read(new URL(\`./mail/\${name}.txt\`, import.meta.url))`, ['/app/src/mail']],
  [
    "const here = dirname(fileURLToPath(import.meta.url)); read(join(here, 'a'), join(here, 'b'))",
    ['/app/src/a', '/app/src/b'],
  ],
  ["const root = new URL('..', import.meta.url); read(new URL('keys/a.pem', root))", ['/app/keys/a.pem']],
  ["export const root = join(__dirname, '..')", ['/app']],
  ["const { dirname: here } = import.meta; read(join(here, 'a'))", ['/app/src/a']],
  ['read(join(__dirname, name))', ['/app/src']],
  ["// join(__dirname, 'a')\nread('__dirname', new URL('https://example.com', import.meta.url), join('a', 'b'))", []],
  ["globalThis['__dirname'] = dirname(fileURLToPath(import.meta.url))", []],
])('%s reads %j', (code, paths) => {
  expect(usesOf(code).paths).toEqual(paths.map((path) => resolve(path)))
})

test('workers, lookups and a require of its own are told apart', () => {
  const code = `new Worker(new URL('./job.js', import.meta.url))
    require.resolve('a/b'); import.meta.resolve(name); module.createRequire(other)`
  expect(usesOf(code)).toMatchObject({
    programs: [resolve('/app/src/job.js')],
    resolved: ['a/b', undefined],
    makesRequire: true,
  })
})
