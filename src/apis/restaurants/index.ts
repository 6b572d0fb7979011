import type { HandlerModule } from 'specbound'
import { openExampleDatabase } from '../example-database.ts'
import { restaurantHandlers } from './handlers.ts'

export default async (): Promise<HandlerModule> => {
  const { prisma, serverOptions } = await openExampleDatabase('restaurants')
  return { ...serverOptions, handlers: restaurantHandlers(prisma) }
}
