import { SetupError } from '../contract/findings.ts'

const LIMITS = 'It can lose acknowledged writes in a power cut, and only one process can use it.'

/** Called before the embedded database opens. A forgotten DATABASE_URL must not go unnoticed. */
export function refuseEmbeddedInProduction(): void {
  if (process.env.NODE_ENV !== 'production' || /^(true|1)$/.test(process.env.ALLOW_EMBEDDED_DATABASE ?? '')) return
  throw new SetupError(
    `DATABASE_URL is not set, and the embedded database is refused when NODE_ENV is production. ${LIMITS}\n` +
      'Set DATABASE_URL to a PostgreSQL server. To use the embedded database anyway, set ' +
      'ALLOW_EMBEDDED_DATABASE=true and run the API from its source, since a build does not contain it.',
  )
}

/** On standard error, where no log level hides it. */
export function warnOfEmbeddedInProduction(dataDir: string): void {
  if (process.env.NODE_ENV !== 'production') return
  console.warn(
    `WARNING: NODE_ENV is production, but the data is in the embedded database in ${dataDir}.\n` +
      `WARNING: ${LIMITS} Set DATABASE_URL to a PostgreSQL server.`,
  )
}
