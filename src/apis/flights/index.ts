import { type HandlerModule, SetupError } from 'specbound'
import { openExampleDatabase } from '../example-database.ts'
import { flightHandlers } from './handlers.ts'

export default async (): Promise<HandlerModule> => {
  const resultSeconds = Number(process.env.RESULT_SECONDS || 600)
  if (!(resultSeconds >= 1 && resultSeconds <= 86_400)) throw new SetupError('RESULT_SECONDS must be from 1 to 86400.')
  const { prisma, serverOptions } = await openExampleDatabase('flights')
  return { ...serverOptions, handlers: flightHandlers(prisma, resultSeconds) }
}
