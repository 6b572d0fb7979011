/** The queries of a product import. They are SQL, since Prisma has no statement that gives many rows each its own values. */
import type { PrismaClient } from '../../../../../generated/prisma/client.ts'
import { bareNumber } from './reformatted.ts'

export interface Values {
  name: string
  description: string
  /** With no needless zeros. */
  price: string
  stock: number
  categoryId: number | null
}

export type Stored = Values & { id: number; sku: string; version: number; stockImportVersion: number | null }

export async function productsBySku(prisma: PrismaClient, skus: string[]): Promise<Map<string, Stored>> {
  if (skus.length === 0) return new Map()
  // The subquery keeps the planner to the index, however old its statistics are.
  const stored = await prisma.$queryRaw<Stored[]>`
    SELECT found.* FROM jsonb_array_elements_text(${JSON.stringify(skus)}::text::jsonb) AS given (sku), LATERAL (
      SELECT id, sku, name, description, trim_scale(price)::text AS price, stock, "categoryId", version, "stockImportVersion"
      FROM "Product" WHERE sku = given.sku LIMIT 1) AS found`
  return new Map(stored.map((product) => [product.sku, product]))
}

/** Makes a function that finds, for SKUs of digits, stored ones that a spreadsheet may have turned into them. */
export function lookalikeFinder(prisma: PrismaClient): (skus: string[]) => Promise<Map<string, string>> {
  let paddedLengths: { length: number }[] | undefined
  return async (skus) => {
    const numbers = skus.filter(bareNumber)
    if (numbers.length === 0) return new Map()
    paddedLengths ??= await prisma.$queryRaw<{ length: number }[]>`
      SELECT DISTINCT length(sku) AS length FROM "Product" WHERE sku ~ '^0[0-9]+$'`
    const originals = numbers.map((sku) => {
      const bare = bareNumber(sku) as string
      // A SKU that still has zeros before it was kept as text.
      const padded = /^0\d/.test(sku) ? [] : (paddedLengths ?? []).map(({ length }) => bare.padStart(length, '0'))
      return { sku, others: [...new Set([sku.replace(/[.,]0+$/, ''), ...padded])].filter((other) => other !== sku) }
    })
    const stored = await productsBySku(
      prisma,
      originals.flatMap(({ others }) => others),
    )
    return new Map(
      originals.flatMap(({ sku, others }) => others.filter((other) => stored.has(other)).map((other) => [sku, other])),
    )
  }
}

/** `json` is an array of products. What one lacks gets its default. */
export async function insertProducts(prisma: PrismaClient, json: string): Promise<void> {
  await prisma.$executeRaw`
    INSERT INTO "Product" (sku, name, description, price, stock, "categoryId")
    SELECT sku, name, coalesce(description, ''), price, coalesce(stock, 0), "categoryId"
    FROM jsonb_populate_recordset(NULL::"Product", ${json}::text::jsonb)`
}

/** In the order of their ids, as orders lock them, so that the two cannot wait for each other. */
export async function lockInOrder(prisma: PrismaClient, ids: number[]): Promise<void> {
  const sorted = Int32Array.from(ids).sort()
  for (let at = 0; at < sorted.length; at += 5000) {
    await prisma.$queryRaw`
      SELECT count(*) FROM unnest(${`{${sorted.subarray(at, at + 5000)}}`}::text::int[]) AS given (id),
        LATERAL (SELECT FROM "Product" WHERE id = given.id FOR NO KEY UPDATE) AS locked`
  }
}

/** What a product lacks stays as it is. */
export async function updateProducts(
  prisma: PrismaClient,
  products: (Partial<Values> & { id: number })[],
): Promise<void> {
  if (products.length === 0) return
  await prisma.$executeRaw`
    UPDATE "Product" AS old
    SET name = coalesce(given.name, old.name), description = coalesce(given.description, old.description),
      price = coalesce(given.price, old.price), stock = coalesce(given.stock, old.stock),
      "categoryId" = coalesce(given."categoryId", old."categoryId"), version = old.version + 1,
      "stockImportVersion" = CASE WHEN given.stock IS NULL THEN old."stockImportVersion" ELSE old.version + 1 END
    FROM jsonb_populate_recordset(NULL::"Product", ${JSON.stringify(products)}::text::jsonb) AS given
    WHERE old.id = given.id AND old.id = ANY(${`{${products.map(({ id }) => id)}}`}::text::int[])`
}
