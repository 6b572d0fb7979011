import { findPage } from 'specbound/prisma'
import type { PrismaClient, Account as Row } from '../../../generated/examples-prisma/client.ts'
import type { Account, Handlers } from '../../../generated/zakat-v2/index.ts'

const present = ({ id, owner, wealth }: Row): Account => ({ id, owner, wealth: wealth.toFixed(2) })

/** Both versions have these. An amount goes from the request to a `numeric` column as text, so it is never rounded. */
export const accountHandlers = (prisma: PrismaClient): Omit<Handlers, 'getZakat'> => ({
  async listAccounts({ query: { minWealth, limit, cursor } }) {
    const page = await findPage(prisma.account, { where: { wealth: { gte: minWealth } }, limit, cursor })
    return { status: 200, body: { ...page, items: page.items.map(present) } }
  },

  async createAccount({ body }) {
    return { status: 201, body: present(await prisma.account.create({ data: body })) }
  },

  async getAccount({ params: { id } }) {
    return { status: 200, body: present(await prisma.account.findUniqueOrThrow({ where: { id } })) }
  },

  async replaceAccount({ params: { id }, body }) {
    return { status: 200, body: present(await prisma.account.update({ where: { id }, data: body })) }
  },

  async deleteAccount({ params: { id } }) {
    await prisma.account.delete({ where: { id } })
    return { status: 204 }
  },
})
