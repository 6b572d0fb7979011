import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { DATASOURCE, note } from '../../migrate/support.ts'
import { ok } from '../../support/api.ts'
import { startCli } from '../../support/cli.ts'
import { compiledSource } from '../../support/compiled.ts'
import { folderWith, projectRoot } from '../../support/files.ts'

const urlOf = (folder: string, path: string) => pathToFileURL(join(folder, path)).href

test('serve --watch reports drift at the start, at each edit, and when it is gone', { timeout: 400_000 }, async () => {
  const cwd = folderWith({
    'api.json': { openapi: '3.1.0', info: { title: 'T', version: '1' }, paths: { '/a': { get: { responses: ok() } } } },
    'prisma/schema.prisma': DATASOURCE + note('year Int?'),
    'prisma/migrations/1_start/migration.sql': 'CREATE TABLE "Note" (id integer PRIMARY KEY)',
    'handlers.mts': `import { openDatabase } from '${urlOf(compiledSource(), 'prisma/index.js')}'
      import { PrismaClient } from '${urlOf(projectRoot, 'generated/prisma/client.ts')}'
      const database = await openDatabase({ client: (given) => new PrismaClient(given), migrations: 'prisma/migrations' })
      export default { ...database.serverOptions, handlers: {} }`,
  })
  const env = { DATABASE_URL: '', DATA_DIR: '' }
  const { output, stop } = await startCli(['serve', 'api.json', '--handlers', 'handlers.mts', '--watch'], { cwd, env })
  const printed = (text: RegExp) => expect.poll(() => output.stderr, { timeout: 150_000 }).toMatch(text)
  await printed(/no migration makes.*ADD COLUMN +"year"/s)

  writeFileSync(join(cwd, 'prisma/schema.prisma'), DATASOURCE + note('title Strin?'))
  await printed(/prisma.schema\.prisma:6/)
  writeFileSync(join(cwd, 'prisma/schema.prisma'), DATASOURCE + note('title String?'))
  await printed(/ADD COLUMN +"title"/)

  mkdirSync(join(cwd, 'prisma/migrations/2_title'))
  writeFileSync(join(cwd, 'prisma/migrations/2_title/migration.sql'), 'ALTER TABLE "Note" ADD title text')
  await printed(/match the Prisma schema again/)
  expect(await stop()).toBe(0)
})
