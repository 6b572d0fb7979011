import type { HandlerModule } from 'specbound'
import { openExampleDatabase } from '../example-database.ts'
import { robotHandlers } from './handlers.ts'

export default async (): Promise<HandlerModule> => {
  const { prisma, serverOptions } = await openExampleDatabase('robot')
  return { ...serverOptions, handlers: robotHandlers(prisma) }
}
