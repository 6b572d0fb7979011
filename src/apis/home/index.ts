import type { HandlerModule } from 'specbound'
import type { Handlers } from '../../../generated/home/index.ts'
import { openExampleDatabase } from '../example-database.ts'
import { deviceHandlers } from './devices.ts'
import { readingHandlers } from './readings.ts'
import { ruleHandlers } from './rules.ts'

export default async (): Promise<HandlerModule> => {
  const { prisma, serverOptions } = await openExampleDatabase('home')
  const handlers: Handlers = { ...deviceHandlers(prisma), ...ruleHandlers(prisma), ...readingHandlers(prisma) }
  return { ...serverOptions, handlers }
}
