import type { HandlerModule } from 'specbound'
import { Prisma, type PrismaClient } from '../../../generated/examples-prisma/client.ts'
import type { Handlers } from '../../../generated/zakat-v1/index.ts'
import { openExampleDatabase } from '../example-database.ts'
import { accountHandlers } from './accounts.ts'
import { zakatOn } from './calculation.ts'

const THRESHOLD = new Prisma.Decimal('5000.00')

export const version1Handlers = (prisma: PrismaClient): Handlers => ({
  ...accountHandlers(prisma),

  async getZakat({ params: { id } }) {
    const { wealth } = await prisma.account.findUniqueOrThrow({ where: { id } })
    const zakat = zakatOn(wealth, THRESHOLD)
    return { status: 200, body: { wealth: wealth.toFixed(2), threshold: THRESHOLD.toFixed(2), zakat } }
  },
})

export default async (): Promise<HandlerModule> => {
  const { prisma, serverOptions } = await openExampleDatabase('zakat')
  return { ...serverOptions, handlers: version1Handlers(prisma) }
}
