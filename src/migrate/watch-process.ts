// The process that `serve --watch` starts for a folder of migrations. It sends its parent each change in the drift.
import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { watch } from 'chokidar'
import { describeDrift, driftOf } from './drift.ts'
import { openShadow, type Shadow } from './shadow.ts'
import { findSources, migrationsIn, type Sources } from './sources.ts'

/** In milliseconds. An editor's "save all" is several changes. */
const SETTLE = 100
const RESOLVED =
  'The migrations match the Prisma schema again. Run `npm run generate` for the Prisma client. The server applies new migrations when it next reloads.'

/** The schema that these migrations are for: that of the project, or else the one beside them. */
async function sourcesFor(migrations: string): Promise<Sources | undefined> {
  const configured = await findSources().catch(() => undefined)
  if (configured?.migrations === migrations) return configured
  const schema = join(dirname(migrations), 'schema.prisma')
  return existsSync(schema) ? findSources({ schema, migrations }) : undefined
}

function watchDrift(sources: Sources): void {
  /** Making the database takes seconds, so it is kept until a migration changes. */
  let kept: { shadow: Shadow; key: string } | undefined
  let [last, queue] = ['', Promise.resolve()]
  let timer: NodeJS.Timeout | undefined

  async function findProblem(): Promise<string> {
    const migrations = await migrationsIn(sources.migrations)
    const key = migrations.map(({ name, checksums }) => name + checksums[0]).join()
    if (kept?.key !== key) {
      await kept?.shadow.pglite.close()
      kept = undefined
      kept = { shadow: await openShadow(migrations, sources.setup), key }
    }
    const sql = await driftOf(kept.shadow, sources)
    return sql && describeDrift(sql)
  }

  async function report(): Promise<void> {
    const problem = await findProblem().catch((error: Error) => error.message)
    if (problem !== last) process.send?.(problem || RESOLVED)
    last = problem
  }

  function schedule(): void {
    clearTimeout(timer)
    timer = setTimeout(() => {
      queue = queue.then(report)
    }, SETTLE)
  }

  watch([sources.schema, sources.migrations], { ignoreInitial: true })
    .on('all', schedule)
    .on('ready', schedule)
    .on('error', (error) => process.send?.(`The Prisma schema cannot be watched: ${(error as Error).message}`))
}

process.on('disconnect', () => process.exit(0))
const sources = await sourcesFor(process.argv[2] as string)
if (sources) watchDrift(sources)
else process.disconnect?.()
