import { relative } from 'node:path'
import { Command, Option } from 'commander'
import { SetupError } from '../../contract/findings.ts'
import type { Plan } from '../../migrate/plan.ts'
import type { Shadow } from '../../migrate/shadow.ts'
import { extensionsIn, findSources, migrationsIn, readSchema, type Sources } from '../../migrate/sources.ts'
import { nextName, writeMigration } from '../../migrate/write-migration.ts'
import { addHelpDetails } from '../help.ts'

type Flags = { check?: boolean; empty?: boolean; acceptDataLoss?: boolean; schema?: string; migrations?: string }

const UP_TO_DATE = 'The migrations match the Prisma schema.'

export const command: Command = new Command('migrate')
  .description('generate the next SQL migration from changes to the Prisma schema')
  .argument('[name]', 'the name of the migration, such as add_author; required unless --check is given')
  .option('--check', 'only check that the migrations match the Prisma schema, and write nothing')
  .addOption(
    new Option(
      '--accept-data-loss',
      'write the migration even if it deletes data or may fail on existing rows',
    ).conflicts('check'),
  )
  .addOption(new Option('--empty', 'write an empty migration for your own SQL').conflicts(['check', 'acceptDataLoss']))
  .option(
    '--schema <path>',
    'the Prisma schema file or folder (default: the one in prisma.config.ts, or prisma/schema.prisma)',
  )
  .option(
    '--migrations <dir>',
    'the migrations folder (default: the one in prisma.config.ts, or migrations next to the schema)',
  )
  .action(async (name: string | undefined, flags: Flags) => {
    if ((name === undefined) !== Boolean(flags.check)) {
      throw new SetupError('Give either a name, as in `specbound migrate add_author`, or --check.')
    }
    const sources = await findSources(flags)
    await (name === undefined ? check(sources) : write(name, sources, flags))
  })

addHelpDetails(command, {
  example: 'specbound migrate add_author',
  exitCodes: {
    0: 'The migration was written, or none is needed.',
    1: '--check found schema drift, or the migration is unsafe and was not written.',
  },
  page: 'migrations.md',
})

async function withShadow<Result>(sources: Sources, work: (shadow: Shadow) => Promise<Result>): Promise<Result> {
  const { openShadow } = await import('../../migrate/shadow.ts')
  const extensions = extensionsIn(await readSchema(sources.schema))
  const shadow = await openShadow(await migrationsIn(sources.migrations), sources.setup, extensions)
  return work(shadow).finally(() => shadow.pglite.close())
}

async function check(sources: Sources): Promise<void> {
  const { describeDrift, driftOf } = await import('../../migrate/drift.ts')
  const sql = await withShadow(sources, (shadow) => driftOf(shadow, sources))
  if (sql) fail(describeDrift(sql))
  else console.log(UP_TO_DATE)
}

async function write(given: string, sources: Sources, { empty, acceptDataLoss }: Flags): Promise<void> {
  const name = nextName(given, (await migrationsIn(sources.migrations)).at(-1)?.name)
  const save = async (sql: string): Promise<string> => relative('', await writeMigration(sources.migrations, name, sql))
  if (empty) return console.log(`Wrote ${await save('')}. Put your SQL in it before the server next starts or reloads.`)

  const { planMigration } = await import('../../migrate/plan.ts')
  const { sql, risks } = await withShadow(sources, (shadow) => planMigration(shadow, sources, name))
  if (!sql) return console.log(`${UP_TO_DATE} Nothing was written.`)
  if (risks.length > 0 && !acceptDataLoss) return fail(refusal(risks))
  const warnings = risks.map(({ problem }) => `-- Warning: ${problem.replace(/[\r\n]/g, ' ')}\n`).join('')
  const text = warnings ? `${warnings}\n${sql}` : sql
  console.log(`Wrote ${await save(text)}:\n\n${text}`)
  console.log(
    'Now update the Prisma client, with `npm run generate` or `npx prisma generate`.\nThe server applies the migration when it starts.',
  )
}

function refusal(risks: Plan['risks']): string {
  return [
    'Nothing was written, because the migration would lose data or could fail on existing rows.',
    ...risks.map(({ problem, remedy }) => `- ${problem}\n  ${remedy}`),
    'To run SQL of your own first, put it in the file that `npx specbound migrate <name> --empty` writes, and then run ' +
      'this command again. To write the migration as it is, add --accept-data-loss.',
  ].join('\n\n')
}

function fail(message: string): void {
  console.error(message)
  process.exitCode = 1
}
