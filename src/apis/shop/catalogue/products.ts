import { randomBytes } from 'node:crypto'
import { Problem, type Violation } from 'specbound'
import { deleteIfUnchanged, findPage, updateIfUnchanged } from 'specbound/prisma'
import type { PrismaClient, Product as Row } from '../../../../generated/prisma/client.ts'
import type { Handlers, Product, Replies, Requests } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'
import { filterProducts } from './product-search.ts'

export const productHandlers = ({ prisma }: Shop) =>
  ({
    async listProducts({ query: { sort, limit, cursor, ...filters } }) {
      const page = await filterProducts(prisma, filters, (filter) =>
        findPage(prisma.product, { ...filter, sort, limit, cursor }),
      )
      return { status: 200, body: { ...page, items: page.items.map(present) } }
    },

    async listCategoryProducts({ params: { id }, query }) {
      await prisma.category.findUniqueOrThrow({ where: { id } })
      const page = await findPage(prisma.product, { where: { categoryId: id }, ...query })
      return { status: 200, body: { ...page, items: page.items.map(present) } }
    },

    async createProduct({ body }) {
      await requireCategories(prisma, [body], () => '/categoryId')
      return { status: 201, ...tagged(await prisma.product.create({ data: withSku(body) })) }
    },

    async createProducts({ body: { items } }) {
      await requireCategories(prisma, items, (index) => `/items/${index}/categoryId`)
      const data = items.map(withSku)
      await requireFreeSkus(prisma, data)
      const created = await prisma.product.createManyAndReturn({ data })
      return { status: 201, body: { items: created.sort((a, b) => a.id - b.id).map(present) } }
    },

    async getProduct({ params: { id } }) {
      return { status: 200, ...tagged(await prisma.product.findUniqueOrThrow({ where: { id } })) }
    },

    replaceProduct: (request) => save(prisma, request),
    updateProduct: (request) => save(prisma, request),

    async deleteProduct({ params: { id }, version }) {
      await deleteIfUnchanged(prisma.product, version, { where: { id } })
      return { status: 204 }
    },
  }) satisfies Partial<Handlers>

/** A patch arrives already merged, so it is saved as a replacement is. */
async function save(
  prisma: PrismaClient,
  { params: { id }, body, version }: Requests['replaceProduct' | 'updateProduct'],
): Promise<Replies['replaceProduct'] & Replies['updateProduct']> {
  await requireCategories(prisma, [body], () => '/categoryId')
  return { status: 200, ...tagged(await updateIfUnchanged(prisma.product, version, { where: { id }, data: body })) }
}

export function withSku<Given extends { sku?: string | undefined }>(product: Given): Given & { sku: string } {
  return { ...product, sku: product.sku ?? `P-${randomBytes(8).toString('hex').toUpperCase()}` }
}

async function requireCategories(
  prisma: PrismaClient,
  products: Product.Received[],
  pointerTo: (index: number) => string,
): Promise<void> {
  const ids = products.flatMap(({ categoryId }) => categoryId ?? [])
  if (ids.length === 0) return
  const known = await prisma.category.findMany({ where: { id: { in: [...new Set(ids)] } }, select: { id: true } })
  const errors = products.flatMap(({ categoryId }, index): Violation[] =>
    categoryId === null || known.some(({ id }) => id === categoryId)
      ? []
      : [{ in: 'body', pointer: pointerTo(index), detail: `there is no category ${categoryId}` }],
  )
  if (errors.length > 0) throw new Problem(422, 'There is no such category.', { errors })
}

/** The database would refuse these too, but could not say which items are at fault. */
async function requireFreeSkus(prisma: PrismaClient, products: { sku: string }[]): Promise<void> {
  const skus = products.map(({ sku }) => sku)
  const taken = await prisma.product.findMany({ where: { sku: { in: skus } }, select: { sku: true } })
  const seen = new Set(taken.map(({ sku }) => sku))
  const errors: Violation[] = []
  for (const [index, sku] of skus.entries()) {
    if (seen.has(sku)) errors.push({ in: 'body', pointer: `/items/${index}/sku`, detail: 'is taken or repeated' })
    seen.add(sku)
  }
  if (errors.length > 0) throw new Problem(409, 'Each product needs a unique SKU.', { errors })
}

function present({ id, sku, name, description, price, stock, categoryId }: Row): Product.Reply {
  return { id, sku, name, description, price: price.toFixed(2), stock, inStock: stock > 0, categoryId }
}

function tagged(product: Row): { body: Product.Reply; headers: { etag: string } } {
  return { body: present(product), headers: { etag: String(product.version) } }
}
