/**
 * Each exported row carries a stamp with the values that it had. An import compares a cell with its stamp to tell
 * whether it was edited. The stamp is in the row, so it survives sorting, and is plain letters, so nothing reformats it.
 */
import { hash } from 'node:crypto'
import type { PrismaClient } from '../../../../generated/prisma/client.ts'

export interface Stamp {
  shop: string
  version: number
  sku: string
  /** The three texts are abridged. */
  name: string
  description: string
  category: string
  categoryId: number | null
  /** With no needless zeros. */
  price: string
  stock: number
}

export type TextField = 'name' | 'description' | 'category'

/** Exported files outlive a release, so another layout needs another prefix, and this one must still be read. */
const PREFIX = 'e1'
const FIELDS = ['shop', 'version', 'sku', 'name', 'description', 'category', 'categoryId', 'price', 'stock'] as const
const LONGEST_WHOLE = { name: 40, description: 24, category: 24 }
const [CHECK_LENGTH, HASH_LENGTH] = [4, 8]

const digest = (text: string, length: number): string => hash('sha256', text, 'base64url').slice(0, length)

/** Tells this shop's exports from those of another. A backup keeps it. */
export async function shopMark(prisma: PrismaClient): Promise<string> {
  const [first] = await prisma.$queryRaw<{ id: string }[]>`
    SELECT id::text FROM _prisma_migrations WHERE finished_at IS NOT NULL ORDER BY migration_name LIMIT 1`
  return digest(first?.id ?? '', 4)
}

/** Without the differences that saving a sheet may make. */
export function tidied(text: string): string {
  return text.trim().replace(/\r\n?/g, '\n').normalize()
}

/** A short text itself. Of a longer one its start and a hash, which is one character longer than any short one. */
export function abridged(field: TextField, given: string): string {
  const text = tidied(given)
  const longest = LONGEST_WHOLE[field]
  if (text.length <= longest) return text
  const start = text.slice(0, longest - HASH_LENGTH).replace(/[\uD800-\uDBFF]$/, ' ')
  return `${start}…${digest(text, HASH_LENGTH)}`
}

/** What a stamp knows of a text: all of it, or its start. */
export function exportedText(stamp: Stamp, field: TextField): { text: string; isWhole: boolean } {
  const isWhole = stamp[field].length <= LONGEST_WHOLE[field]
  return { text: isWhole ? stamp[field] : stamp[field].slice(0, -HASH_LENGTH), isWhole }
}

/** Takes the texts whole. */
export function writeStamp(row: Stamp): string {
  const values = FIELDS.map((field) =>
    field in LONGEST_WHOLE ? abridged(field as TextField, row[field as TextField]) : row[field],
  )
  const body = Buffer.from(JSON.stringify(values).slice(1, -1)).toString('base64url')
  return PREFIX + digest(body, CHECK_LENGTH) + body
}

/** Gives nothing for a stamp that has been changed. */
export function readStamp(text: string): Stamp | undefined {
  const body = text.slice(PREFIX.length + CHECK_LENGTH)
  if (!text.startsWith(PREFIX + digest(body, CHECK_LENGTH))) return undefined
  try {
    const [shop, version, sku, name, description, category, categoryId, price, stock] = JSON.parse(
      `[${Buffer.from(body, 'base64url')}]`,
    )
    const isSound =
      [shop, sku, name, description, category, price].every((value) => typeof value === 'string') &&
      [version, categoryId ?? 0, stock].every(Number.isInteger) &&
      /^(?!.*\0)\S(.{0,126}\S)?$/.test(sku)
    return isSound ? { shop, version, sku, name, description, category, categoryId, price, stock } : undefined
  } catch {
    return undefined
  }
}
