import { type Principal, Problem } from 'specbound'
import { findPage } from 'specbound/prisma'
import type { Prisma, PrismaClient, File as Row } from '../../../../generated/prisma/client.ts'
import type { Handlers } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'
import { isAdmin, ownerFor } from '../users/access.ts'
import { contentOf, presentFile, storeFile } from './storage.ts'

/** Anyone can register, so a customer's room is limited. */
const QUOTA = { files: 1000, mebibytes: 100 }

export const fileHandlers = ({ prisma }: Shop) =>
  ({
    async listFiles({ query, principal }) {
      const page = await findPage(prisma.file, { where: { ownerId: principal.id }, sort: '-id', ...query })
      return { status: 200, body: { ...page, items: page.items.map(presentFile) } }
    },

    async uploadFiles({ body: { files }, principal }) {
      const stored: Row[] = []
      await prisma.$transaction(async () => {
        if (!isAdmin(principal)) await requireRoom(prisma, principal.id, files)
        for (const file of files)
          stored.push(await storeFile(prisma, file, { type: typeOf(file), ownerId: principal.id }))
      })
      return { status: 201, body: { items: stored.map(presentFile) } }
    },

    async getFile(request) {
      return { status: 200, body: presentFile(await prisma.file.findUniqueOrThrow(own(request))) }
    },

    async downloadFile(request) {
      return { status: 200, ...contentOf(prisma, await prisma.file.findUniqueOrThrow(own(request)), { inline: false }) }
    },

    async previewFile(request) {
      return { status: 200, ...contentOf(prisma, await prisma.file.findUniqueOrThrow(own(request)), { inline: true }) }
    },

    async deleteFile(request) {
      await prisma.file.delete(own(request))
      return { status: 204 }
    },
  }) satisfies Partial<Handlers>

function own({ params, principal }: { params: { id: string }; principal: Principal }): {
  where: Prisma.FileWhereUniqueInput
} {
  return { where: { id: params.id, ownerId: ownerFor(principal), productId: null } }
}

function typeOf({ type }: File): string {
  return type.match(/^[\w.+-]{1,127}\/[\w.+-]{1,127}(?=;|$)/)?.[0] ?? 'application/octet-stream'
}

async function requireRoom(prisma: PrismaClient, ownerId: string, files: File[]): Promise<void> {
  // One user's uploads take turns, so that two cannot both fit into the same room.
  await prisma.$executeRaw`SELECT FROM "User" WHERE id = ${ownerId}::uuid FOR NO KEY UPDATE`
  const used = await prisma.file.aggregate({ where: { ownerId }, _count: true, _sum: { size: true } })
  const bytes = files.reduce((sum, { size }) => sum + size, used._sum.size ?? 0)
  if (used._count + files.length > QUOTA.files || bytes > QUOTA.mebibytes * 2 ** 20) {
    throw new Problem(413, `You may store ${QUOTA.files} files and ${QUOTA.mebibytes} MiB in total. Delete some first.`)
  }
}
