import type { HandlerModule } from 'specbound'
import { openExampleDatabase } from '../example-database.ts'
import { todoHandlers } from './handlers.ts'

export default async (): Promise<HandlerModule> => {
  const { prisma, serverOptions } = await openExampleDatabase('todo')
  return { ...serverOptions, handlers: todoHandlers(prisma) }
}
