import { deleteIfUnchanged, findPage, updateIfUnchanged } from 'specbound/prisma'
import type { Category as Row } from '../../../../generated/prisma/client.ts'
import type { Category, Handlers } from '../../../../generated/shop/index.ts'
import { searchFor } from '../search.ts'
import type { Shop } from '../shop.ts'
import { keyOf } from '../text.ts'

export const categoryHandlers = ({ prisma }: Shop) =>
  ({
    async listCategories({ query: { q, ...paging } }) {
      const page = await findPage(prisma.category, { where: await searchFor(prisma, q, ['name']), ...paging })
      return { status: 200, body: { ...page, items: page.items.map(present) } }
    },

    async createCategory({ body }) {
      return { status: 201, ...tagged(await prisma.category.create({ data: { ...body, nameKey: keyOf(body.name) } })) }
    },

    async getCategory({ params: { id } }) {
      return { status: 200, ...tagged(await prisma.category.findUniqueOrThrow({ where: { id } })) }
    },

    async replaceCategory({ params: { id }, body, version }) {
      const data = { ...body, nameKey: keyOf(body.name) }
      return { status: 200, ...tagged(await updateIfUnchanged(prisma.category, version, { where: { id }, data })) }
    },

    async deleteCategory({ params: { id }, version }) {
      await deleteIfUnchanged(prisma.category, version, { where: { id } })
      return { status: 204 }
    },
  }) satisfies Partial<Handlers>

function present({ id, name, description, code }: Row): Category.Reply {
  return { id, name, description, code }
}

function tagged(category: Row): { body: Category.Reply; headers: { etag: string } } {
  return { body: present(category), headers: { etag: String(category.version) } }
}
