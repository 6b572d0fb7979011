import { existsSync } from 'node:fs'
import { openDatabase } from 'specbound/prisma'
import { PrismaClient } from '../generated/prisma/client.ts'

if (existsSync('.env')) process.loadEnvFile()

/** The PostgreSQL that `DATABASE_URL` names, or else an embedded one in `DATA_DIR`, which is `.data` by default. */
export const database = await openDatabase({
  client: (options) => new PrismaClient(options),
  migrations: new URL('../prisma/migrations', import.meta.url),
  embeddedInProduction: 'refuse',
})

export const { prisma } = database
