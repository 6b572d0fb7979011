import { join } from 'node:path'
import { expect, test } from 'vitest'
import { folderWith, projectRoot } from '../support/files.ts'
import { cyclesIn, importGraph } from '../support/import-graph.ts'

/** What each top-level part of `src/` may import besides itself. docs/architecture.md describes the parts. */
const MAY_IMPORT = {
  contract: [],
  media: ['contract'],
  samples: ['contract', 'media'],
  browse: ['contract', 'media'],
  server: ['contract', 'media'],
  sheets: ['contract', 'server'],
  webhooks: ['contract', 'media', 'samples', 'server'],
  prisma: ['contract', 'server', 'webhooks'],
  migrate: ['contract', 'prisma'],
  generate: ['contract', 'media', 'server'],
  mock: ['contract', 'media', 'samples', 'server', 'webhooks'],
  check: ['contract', 'media', 'samples', 'server'],
  diff: ['contract', 'media', 'samples'],
  build: ['contract', 'server'],
  gateway: ['contract', 'media', 'server'],
  cli: ['build', 'contract', 'server', 'prisma', 'migrate', 'browse', 'generate', 'mock', 'check', 'diff', 'gateway'],
  'index.ts': ['contract', 'server', 'sheets', 'webhooks'],
  // The examples import the package by its name, and what is generated for them.
  apis: ['..'],
}

const graph = importGraph(join(projectRoot, 'src'))
const imports = [...graph].flatMap(([file, targets]) => targets.map((target) => ({ file, target })))
const partOf = (file) => file.split('/')[0]

test('imports between the parts of the source point one way', () => {
  const wrong = imports.filter(
    ({ file, target }) => partOf(file) !== partOf(target) && !MAY_IMPORT[partOf(file)]?.includes(partOf(target)),
  )
  expect(wrong).toEqual([])
})

test('no files import each other in a cycle, even for types alone', () => {
  expect(cyclesIn(graph)).toEqual([])
})

test('the pipeline knows nothing of the HTML pages, which the routes put around it', () => {
  const isPage = (file) => file.startsWith('server/html/')
  const entries = imports.filter(({ file, target }) => isPage(target) && !isPage(file))
  expect(entries).toEqual([
    { file: 'server/routing/dispatch.ts', target: 'server/html/layer.ts' },
    { file: 'server/routing/routes.ts', target: 'server/html/layer.ts' },
  ])
})

test('only the migrate command imports the code that loads the schema engine', () => {
  const entries = imports.filter(({ file, target }) => partOf(target) === 'migrate' && partOf(file) !== 'migrate')
  expect(new Set(entries.map(({ file }) => file))).toEqual(new Set(['cli/commands/migrate.ts']))
})

test('a cycle through a type import, a re-export and a dynamic import is found', () => {
  const folder = folderWith({
    'a.ts': "import type {\n  B,\n} from './in/b.ts'",
    'in/b.ts': "export { c } from '../c.ts'",
    'c.ts': "await import('./a.ts')",
  })
  expect(cyclesIn(importGraph(folder))).toEqual(['a.ts -> in/b.ts -> c.ts -> a.ts'])
})
