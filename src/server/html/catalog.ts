import { valueAt } from '../../contract/json.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import type { Catalog, Reference } from '../../contract/resources/references.ts'
import { shapeOf } from '../../contract/schema/shape.ts'
import { type Choice, type Choices, nameOf } from '../../media/html/references.ts'
import { ExactNumber } from '../../media/json.ts'

const MOST_CHOICES = 50
/** A list that has no search parameter is searched here, as far as these allow. */
const MOST_SCANNED = 1000
const MOST_PAGES = 10

/** One page of a list. `next` is below the base path. */
export interface Listed {
  data: unknown
  rows?: unknown[]
  next: string | undefined
}

export interface ListReader {
  hrefOf(list: Operation, query: Map<string | undefined, unknown>): string
  read(list: Operation, href: string): Promise<Listed | undefined>
}

/** The first records of a list, or the first that match `text`. None if the list cannot be read. */
export async function findChoices(
  contract: Contract,
  reference: Reference,
  { list, key, search, size }: Catalog,
  text: string,
  reader: ListReader,
): Promise<Choices | undefined> {
  const scans = text !== '' && !search
  const sizes = size && shapeOf(contract.schemas, size.schema)
  const wanted = Math.min(scans ? MOST_SCANNED : MOST_CHOICES + 1, sizes?.get('maximum') ?? (scans ? 100 : Infinity))
  const query = new Map<string | undefined, unknown>([[search?.name, text || undefined]])
  if (!sizes?.get('enum')) query.set(size?.name, Math.max(wanted, sizes?.get('minimum') ?? 0))
  const wrapper = resourcesOf(contract).responseOf(list)?.wrapper ?? []
  const words = scans ? folded(text).split(/\s+/) : []
  const found: Choice[] = []
  let href: string | undefined = reader.hrefOf(list, query)
  let seen = 0
  for (let pages = 0; href && pages < (scans ? MOST_PAGES : 1) && seen < MOST_SCANNED; pages++) {
    const page = await reader.read(list, href)
    const rows = page?.rows ?? valueAt(page?.data, wrapper)
    if (!Array.isArray(rows)) {
      if (pages === 0) return undefined
      break
    }
    for (const row of rows) {
      const id = idText(valueAt(row, key))
      const name = id === undefined ? '' : nameOf(row, reference, id)
      if (id !== undefined && words.every((word) => folded(name).includes(word))) found.push({ id, name })
      if (found.length > MOST_CHOICES) return { found: found.slice(0, MOST_CHOICES), more: true }
    }
    seen += rows.length
    href = page?.next
  }
  return { found, more: !scans && !!href, searched: scans && href ? seen : undefined }
}

/** None for a value that cannot be an id in an address. A browser would resolve the dots away. */
export function idText(id: unknown): string | undefined {
  const text = id instanceof ExactNumber ? id.digits : typeof id === 'object' || id === undefined ? '' : String(id)
  return /^\.{0,2}$/.test(text) ? undefined : text
}

/** Without case and accents. */
function folded(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
}
