import type { Category, PrismaClient } from '../../../../../generated/prisma/client.ts'
import { keyOf } from '../../text.ts'
import { bareNumber } from './reformatted.ts'

export interface CategoryFinder {
  byId(id: number | null): Category | undefined
  byName(name: string): Category | undefined
  byCode(code: string): Category | undefined
  /** The only category whose code is the same number: `1` for `1.0`, or `007` for `7`. */
  byNumber(code: string): Category | undefined
}

export async function categoryFinder(prisma: PrismaClient): Promise<CategoryFinder> {
  const all = await prisma.category.findMany()
  const ids = new Map<number | null, Category>(all.map((category) => [category.id, category]))
  const codes = new Map(all.map((category) => [category.code, category]))
  const names = new Map(all.map((category) => [category.nameKey, category]))
  const numbers = new Map<string | undefined, Category | undefined>()
  for (const category of all) {
    const number = bareNumber(category.code ?? '')
    if (number) numbers.set(number, numbers.has(number) ? undefined : category)
  }
  return {
    byId: (id) => ids.get(id),
    byName: (name) => names.get(keyOf(name)),
    byCode: (code) => codes.get(code),
    byNumber: (code) => numbers.get(bareNumber(code)),
  }
}
