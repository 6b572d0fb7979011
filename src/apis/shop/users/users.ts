import { Problem } from 'specbound'
import { deleteIfUnchanged, findPage, updateIfUnchanged } from 'specbound/prisma'
import type { PrismaClient, User as Row } from '../../../../generated/prisma/client.ts'
import type { Handlers, User } from '../../../../generated/shop/index.ts'
import { cancelPendingOrdersOf } from '../orders/cancel.ts'
import { searchFor } from '../search.ts'
import type { Shop } from '../shop.ts'
import { keyOf } from '../text.ts'
import { requireSelfOrAdmin } from './access.ts'
import { hashPassword } from './passwords.ts'

export const userHandlers = (shop: Shop) => {
  const { prisma } = shop
  return {
    async listUsers({ query: { q, role, ...paging } }) {
      const found = await searchFor(prisma, q, ['username', 'email', 'name'])
      const page = await findPage(prisma.user, { where: { role, ...found }, sort: '-id', ...paging })
      return { status: 200, body: { ...page, items: page.items.map(present) } }
    },

    async register({ body: { password, ...profile } }) {
      const passwordHash = await hashPassword(password)
      return { status: 201, ...tagged(await prisma.user.create({ data: { ...withKeys(profile), passwordHash } })) }
    },

    async getMe({ principal: { id } }) {
      return { status: 200, ...tagged(await prisma.user.findUniqueOrThrow({ where: { id } })) }
    },

    async getUser({ params: { id }, principal }) {
      requireSelfOrAdmin(principal, id)
      return { status: 200, ...tagged(await prisma.user.findUniqueOrThrow({ where: { id } })) }
    },

    async updateUser({ params: { id }, body, principal, version }) {
      requireSelfOrAdmin(principal, id)
      const user = await updateIfUnchanged(prisma.user, version, { where: { id }, data: withKeys(body) })
      return { status: 200, ...tagged(user) }
    },

    async changeRole({ params: { id }, body: { role } }) {
      const user = await prisma.$transaction(async () => {
        if (role !== 'admin') await requireOtherAdmin(prisma, id)
        return updateIfUnchanged(prisma.user, undefined, { where: { id }, data: { role } })
      })
      return { status: 200, ...tagged(user) }
    },

    async deleteUser({ params: { id }, principal, version }) {
      requireSelfOrAdmin(principal, id)
      await prisma.$transaction(async () => {
        await requireOtherAdmin(prisma, id)
        // No new order of theirs can come between the cancelling and the removal.
        await prisma.$executeRaw`SELECT FROM "User" WHERE id = ${id}::uuid FOR UPDATE`
        await cancelPendingOrdersOf(shop, id)
        // A trigger copies the user's name and email address to their paid orders.
        await deleteIfUnchanged(prisma.user, version, { where: { id } })
      })
      return { status: 204 }
    },
  } satisfies Partial<Handlers>
}

export function withKeys<Names extends Pick<Row, 'username' | 'email'>>(
  names: Names,
): Names & Pick<Row, 'usernameKey' | 'emailKey'> {
  return { ...names, usernameKey: keyOf(names.username), emailKey: keyOf(names.email) }
}

/** The admins stay locked until the transaction ends, so that two cannot remove each other at once. */
async function requireOtherAdmin(prisma: PrismaClient, id: string): Promise<void> {
  const admins = await prisma.$queryRaw<{ other: boolean }[]>`
    SELECT id <> ${id}::uuid AS other FROM "User" WHERE role = 'admin' ORDER BY id FOR NO KEY UPDATE`
  if (!admins.some(({ other }) => other)) throw new Problem(409, 'This is the last admin. Appoint another first.')
}

function present({ id, username, email, name, role, createdAt }: Row): User.Reply {
  return { id, username, email, name, role, createdAt }
}

function tagged(user: Row): { body: User.Reply; headers: { etag: string } } {
  return { body: present(user), headers: { etag: String(user.version) } }
}
