import type { HandlerModule } from 'specbound'
import { Prisma, type PrismaClient } from '../../../generated/examples-prisma/client.ts'
import type { Handlers } from '../../../generated/zakat-v2/index.ts'
import { openExampleDatabase } from '../example-database.ts'
import { accountHandlers } from './accounts.ts'
import { zakatOn } from './calculation.ts'

const GRAMS_OF_GOLD = 85

export const version2Handlers = (prisma: PrismaClient): Handlers => ({
  ...accountHandlers(prisma),

  async getZakat({ params: { id }, query: { goldPrice, debts } }) {
    const { wealth } = await prisma.account.findUniqueOrThrow({ where: { id } })
    const net = Prisma.Decimal.max(wealth.minus(debts), 0)
    const threshold = new Prisma.Decimal(goldPrice).times(GRAMS_OF_GOLD)
    const amounts = { netWealth: net.toFixed(2), threshold: threshold.toFixed(2) }
    return { status: 200, body: { ...amounts, payable: net.gte(threshold), amount: zakatOn(net, threshold) } }
  },
})

export default async (): Promise<HandlerModule> => {
  const { prisma, serverOptions } = await openExampleDatabase('zakat')
  return { ...serverOptions, handlers: version2Handlers(prisma) }
}
