import type { HandlerModule } from 'specbound'
import { findPage } from 'specbound/prisma'
import type { Prisma, PrismaClient } from '../../../generated/prisma/client.ts'
import type { Handlers, Product } from '../../../generated/shop-v2/index.ts'
import { filterProducts } from './catalogue/product-search.ts'
import { openShopDatabase } from './start/open-shop.ts'

const include = { category: { select: { id: true, name: true } } } as const

export const version2Handlers = (prisma: PrismaClient): Handlers => ({
  async listProducts({ query: { sort, limit, cursor, ...filters } }) {
    const page = await filterProducts(prisma, filters, (filter) =>
      findPage(prisma.product, { ...filter, include, sort, limit, cursor }),
    )
    return { status: 200, body: { ...page, items: page.items.map(present) } }
  },

  async getProduct({ params: { id } }) {
    return { status: 200, body: present(await prisma.product.findUniqueOrThrow({ where: { id }, include })) }
  },
})

function present(product: Prisma.ProductGetPayload<{ include: typeof include }>): Product.Reply {
  const { id, name, description, price, stock, category } = product
  return { id, name, description, price: price.toFixed(2), inStock: stock > 0, category }
}

export default async (): Promise<HandlerModule> => {
  const { prisma, serverOptions } = await openShopDatabase(process.env)
  return { ...serverOptions, handlers: version2Handlers(prisma) }
}
