import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { DATASOURCE, note } from '../../migrate/support.ts'
import { runCli } from '../../support/cli.ts'
import { runCommand } from '../../support/command.ts'
import { folderWith } from '../../support/files.ts'

/** Each run makes a database. */
const SLOW = { timeout: 300_000 }
const START = 'CREATE TABLE "Note" (id integer PRIMARY KEY, title text NOT NULL);'

function project(fields: string, files = {}) {
  const cwd = folderWith({
    'prisma/schema.prisma': DATASOURCE + note(fields),
    'prisma/migrations/0001_start/migration.sql': START,
    ...files,
  })
  return {
    cwd,
    migrate: (...args: string[]) => runCommand(['migrate', ...args], { cwd, env: { DATABASE_URL: 'never-read' } }),
    written: () => readdirSync(join(cwd, 'prisma/migrations')).filter((name) => /^2\d{13}_/.test(name)),
  }
}

test("the examples' migrations match their schema", SLOW, async () => {
  expect(await runCommand(['migrate', '--check'])).toEqual({
    code: 0,
    stdout: 'The migrations match the Prisma schema.\n',
    stderr: '',
  })
})

test('a rename is drift, is refused, and goes through with the SQL of its remedy', SLOW, async () => {
  const { cwd, migrate, written } = project('name String; year Int?')
  expect(await migrate('--check')).toMatchObject({ code: 1, stderr: expect.stringContaining('DROP COLUMN "title"') })

  const refused = await migrate('rename')
  expect(refused.code).toBe(1)
  expect(written()).toEqual([])

  const file = (await migrate('rename', '--empty')).stdout.match(/prisma\S+\.sql/)[0]
  writeFileSync(join(cwd, file), refused.stderr.match(/ALTER TABLE .* RENAME .*;/)[0])
  expect(await migrate('add year')).toMatchObject({ code: 0, stderr: '' })
  const last = written().sort().at(-1)
  expect(last).toMatch(/^\d{14}_add_year$/)
  expect(readFileSync(join(cwd, 'prisma/migrations', last, 'migration.sql'), 'utf8')).toBe(
    '-- AlterTable\nALTER TABLE "Note" ADD COLUMN     "year" INTEGER;\n',
  )
})

test('--accept-data-loss writes the migration with its warnings', SLOW, async () => {
  const { cwd, migrate, written } = project('')
  expect((await migrate('drop_title', '--accept-data-loss')).code).toBe(0)
  expect(readFileSync(join(cwd, 'prisma/migrations', written()[0], 'migration.sql'), 'utf8')).toMatch(
    /^-- Warning: The column "Note"."title" is dropped.*DROP COLUMN "title";\n$/s,
  )
})

test("Prisma's configuration names a folder of schemas, the migrations and the external tables", SLOW, async () => {
  const cwd = folderWith({
    'prisma.config.ts': `export default {
      schema: 'db' as string,
      migrations: { path: 'sql', initShadowDb: 'CREATE TABLE users (id int)' },
      tables: { external: ['public.users'] },
    }`,
    'db/main.prisma': DATASOURCE,
    'db/models/note.prisma': note('title String'),
    'sql/0001_start/migration.sql': `CREATE EXTENSION IF NOT EXISTS "postgis";\n${START}`,
  })
  expect(await runCli(['migrate', 'again'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Nothing was written'),
  })
})

test("a first migration creates the schema's extensions, even one that PGlite lacks", SLOW, async () => {
  const cwd = folderWith({
    'prisma/schema.prisma': `generator client {
        provider = "prisma-client"
        previewFeatures = ["postgresqlExtensions"]
      }
      ${DATASOURCE.replace('}', 'extensions = [citext, postgis]\n}')}${note('title String @db.Citext')}`,
  })
  expect(await runCommand(['migrate', 'start'], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/"citext".*"postgis".*CREATE TABLE/s),
  })
  expect(await runCommand(['migrate', '--check'], { cwd })).toMatchObject({ code: 0, stderr: '' })
})

test('a migration that fails is an error with its line, and not drift', SLOW, async () => {
  const { migrate } = project('title String', { 'prisma/migrations/0002_bad/migration.sql': '\nDROP TABLE nothing;' })
  expect(await migrate('--check')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/0002_bad failed at line 2: table "nothing" does not exist\.\n$/),
  })
})

test.each([
  [[], /either a name/],
  [['a', '--check'], /either a name/],
  [['--check', '--schema', 'missing.prisma'], /no Prisma schema at .*missing\.prisma/],
])('migrate %j is a usage error', async (args, message) => {
  expect(await project('').migrate(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) })
})
