import { join, relative, resolve } from 'node:path'
import { deserialize } from 'node:v8'
import { beforeAll, expect, test } from 'vitest'
import { serializeContracts } from '../../src/build/build.ts'
import { type Bundle, bundle } from '../../src/build/bundle.ts'
import { Packages } from '../../src/build/packages.ts'
import { loadContract } from '../../src/contract/load.ts'
import { projectRoot } from '../support/files.ts'

const packages = new Packages()
const names = (files) => [...new Set([...files].flatMap((file) => packages.holding(file)?.name ?? []))].sort()
let library: Bundle

// From source, Specbound's modules count as the project's own, so a load that the bundler cannot follow fails here.
beforeAll(async () => {
  const runtime = join(projectRoot, 'src/cli/built-server.ts')
  const main = ['specbound', 'specbound/prisma', runtime].map((name) => `export * from ${JSON.stringify(name)}`)
  library = await bundle({ project: resolve(projectRoot), main: main.join('\n'), packages }, runtime, [])
})

test('all that the library can load is bundled, and none of the tools for development', () => {
  const bundled = names(library.imports.keys())
  expect(bundled).toEqual(expect.arrayContaining(['express-openapi-validator', 'iconv-lite', 'ioredis', 'pg', 'pino']))
  expect(
    bundled.filter((name) => /stoplight|faker|openapitools|pglite|schema-engine|^tsx$|esbuild/.test(name)),
  ).toEqual([])
  const own = [...library.imports.keys()].map((file) => relative(projectRoot, file))
  expect(own.filter((file) => /^src.(mock|generate|migrate|build)\b/.test(file))).toEqual([])
  expect([...library.copied]).toEqual([])
})

test('each dependency that reaches the disk by itself has been looked at', () => {
  // A build trusts Specbound's dependencies. Before adding a name, make sure that it works in one.
  const reviewed = {
    express: 'loads view engines, which are not used',
    fflate: 'makes a require for worker_threads',
    ioredis: 'cuts its own frames from stacks',
    'rate-limiter-flexible': 'loads Drizzle, which is not used',
    pino: 'starts workers for transports, which are not used',
    'thread-stream': "is pino's, for the same",
    'swagger-ui-dist': 'has its files copied',
  }
  const readers = [...library.uses].filter(([, use]) => use.paths.length + use.resolved.length > 0 || use.makesRequire)
  const loaders = library.computed.map(({ location }) => resolve(projectRoot, location.file))
  expect(names([...readers.map(([file]) => file), ...loaders])).toEqual(Object.keys(reviewed).sort())
})

test.each(['spec/shop/openapi.yaml', 'spec/contacts.raml'])('the model of %s is stored without loss', async (path) => {
  const contract = await loadContract(join(projectRoot, path))
  const [stored] = deserialize(serializeContracts([contract]))
  expect(stored).toStrictEqual({ ...contract, file: path.split('/').at(-1), files: [], warnings: [] })
})
