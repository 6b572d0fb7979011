import type { PrismaClient } from '../../../generated/prisma/client.ts'

type Contains = { contains: string; mode?: 'insensitive' }
type Search<Field extends string> = { AND?: { searchText: Contains }[]; OR?: Partial<Record<Field, Contains>>[] }

/** Punctuation parts words, except for an apostrophe, a decimal mark and signs that are searched for as text. */
const SEPARATORS = /(?!['‘’%_#@*\\]|(?<=\d)[.,]\d)\p{P}/gu

/**
 * The condition that a row's `searchText` has every word of `q`. A query with no words, such as `?!`, is looked for as it
 * is in `fields`.
 */
export async function searchFor<Field extends string>(
  prisma: PrismaClient,
  q: string | undefined,
  fields: Field[],
): Promise<Search<Field>> {
  if (!q?.trim()) return {}
  const words = await wordsOf(prisma, q)
  if (words.length > 0) return { AND: words.map((word) => ({ searchText: containing(word) })) }
  const literal: Contains = { ...containing(q.trim()), mode: 'insensitive' }
  return { OR: fields.map((field) => ({ [field]: literal }) as Record<Field, Contains>) }
}

/** The words of a query as `searchText` would have them, the longest first, without those that are part of another. */
export async function wordsOf(prisma: PrismaClient, q: string): Promise<string[]> {
  // The function that fills the column also folds the query, so the two cannot disagree in any locale.
  const [folded] = await prisma.$queryRaw<{ text: string }[]>`SELECT search_text(${q.replace(SEPARATORS, ' ')}) AS text`
  const words = (folded?.text.match(/\S+/g) ?? []).toSorted((a, b) => b.length - a.length)
  return words.filter((word, index) => words.findIndex((other) => other.includes(word)) === index)
}

/** Prisma hands `contains` to LIKE as it is, where `%` and `_` would be wildcards. */
export function containing(text: string): Contains {
  return { contains: text.replace(/[\\%_]/g, '\\$&') }
}
