import { setMaxListeners } from 'node:events'
import { type JsonObject, valueAt } from '../../contract/json.ts'
import type { Operation } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import { resourcesOf } from '../../contract/resources/infer.ts'
import { catalogOf, type Reference, referenceOf } from '../../contract/resources/references.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { hrefOf } from '../../media/href.ts'
import { type Choices, type Named, nameOf, type References } from '../../media/html/references.ts'
import { unescapePath } from '../../media/pairs.ts'
import type { Exchange } from '../exchange.ts'
import type { Site } from '../site.ts'
import { isPersonal } from '../stages/cache-control.ts'
import { findChoices, idText, type Listed } from './catalog.ts'
import { lookUp, type Reading, routers } from './lookup.ts'

/** For one page. Beyond these, a reference shows as its id. */
const MOST_LOOKUPS = 200
const AT_ONCE = 6
/** In milliseconds. */
const PATIENCE = 3000
/** A form that lists its choices in one round looks up, in the next, the values that are not among them. */
const MOST_ROUNDS = 2
const MOST_STREAMED = 1000

/** The values of a path's parameters, still escaped. */
type Path = readonly string[]

/** The other records that one page names or offers. */
export class Records implements References {
  readonly #site: Site
  readonly #page: Exchange
  readonly #found = new Map<string, unknown>()
  readonly #wanted = new Map<string, () => Promise<unknown>>()
  /** Those that refuse this visitor whatever the id. */
  readonly #closed = new Set<Operation>()
  #abort: AbortController | undefined
  #lookups = 0
  /** The one lookup that counts against the rate limit, for a page whose own request did not. Gives false for 429. */
  #admission: Promise<boolean> | undefined

  constructor(site: Site, page: Exchange) {
    this.#site = site
    this.#page = page
  }

  /** Whether the page depends on other records. */
  get used(): boolean {
    return this.#abort !== undefined
  }

  /** Calls `draw` to learn which records it needs, reads them, and calls it again. */
  async complete<Drawn>(draw: () => Drawn): Promise<Drawn> {
    let drawn = draw()
    if (this.#wanted.size === 0) return drawn
    const abort = new AbortController()
    this.#abort = abort
    setMaxListeners(0, abort.signal)
    const { started, runtime } = this.#page
    const left = started + runtime.settings.limits.requestTime * 1000 - performance.now()
    const timer = setTimeout(() => abort.abort(), Math.min(PATIENCE, left / 2))
    const late = new Promise((resolve) => abort.signal.addEventListener('abort', resolve))
    for (let round = 0; round < MOST_ROUNDS && this.#wanted.size > 0 && !abort.signal.aborted; round++) {
      // A long table must not use up the lookups before a form has its choices.
      const queue = [...this.#wanted].sort(([a], [b]) => Number(b.startsWith('?')) - Number(a.startsWith('?')))
      this.#wanted.clear()
      const work = async (): Promise<void> => {
        for (let next = queue.shift(); next; next = queue.shift()) this.#found.set(next[0], await next[1]())
      }
      const all = Promise.all(Array.from({ length: AT_ONCE }, work))
      await Promise.race([all.catch((error) => this.#page.logError(error, 'A lookup for a page failed')), late])
      drawn = draw()
    }
    clearTimeout(timer)
    return drawn
  }

  referenceOf(holder: Shape, key: string): Reference | undefined {
    const { operation } = this.#page
    const field = holder.properties.get(key)
    return operation && field && referenceOf(this.#site.contract, operation, holder, key, field)
  }

  /** The same for a form whose path has other values than the page's. */
  at(path: Path): References {
    return {
      referenceOf: (holder, key) => this.referenceOf(holder, key),
      named: (reference, id, record) => this.named(reference, id, record, path),
      choices: (reference, text) => this.choices(reference, text, path),
    }
  }

  named(reference: Reference, given: unknown, record?: JsonObject, path = this.#page.pathValues): Named | undefined {
    const href = this.#hrefOf(reference, given, record, path)
    return href === undefined ? undefined : this.#want(href, () => this.#readName(reference, href, given))
  }

  /** The name of a record that the page's path starts with, if it has one besides its id. */
  nameAbove(read: Operation): string | undefined {
    const { role, resource } = resourcesOf(this.#site.contract).actionOf(read) ?? {}
    if (role !== 'read' || !resource) return undefined
    const parents = templateNames(read.path).map((_, pathIndex) => ({ field: undefined, pathIndex }))
    const id = unescaped(this.#page.pathValues[parents.length - 1] ?? '')
    const reference = { resource, read, parents: parents.slice(0, -1) }
    const name = this.named(reference, id)?.name
    return name === nameOf(undefined, reference, id ?? '') ? undefined : name
  }

  choices(reference: Reference, text: string, path = this.#page.pathValues): Choices | undefined {
    const { contract } = this.#site
    const catalog = catalogOf(contract, reference)
    const parents = this.#parentsOf(reference, undefined, path)
    if (!catalog || !parents) return undefined
    return this.#want(`?${JSON.stringify([catalog.list.id, parents, text])}`, async () => {
      const choices = await findChoices(contract, reference, catalog, text, {
        hrefOf: (list, query) => addressOf(list, parents, query),
        read: (list, href) => this.#readList(list, href),
      })
      const href = choices && this.#hrefOf(reference, text, undefined, path)
      const byId = href ? await this.#readName(reference, href, text) : undefined
      if (!choices || !byId || choices.found.some(({ id }) => id === byId.id)) return choices
      return { ...choices, found: [{ id: byId.id, name: byId.name }, ...choices.found] }
    })
  }

  #want<Value>(key: string, find: () => Promise<Value | undefined>): Value | undefined {
    if (!this.#found.has(key) && routers.has(this.#site)) this.#wanted.set(key, find)
    return this.#found.get(key) as Value | undefined
  }

  #parentsOf({ parents }: Reference, record: JsonObject | undefined, path: Path): string[] | undefined {
    const ids = parents.map(({ field, pathIndex }) => {
      const inPath = pathIndex === undefined ? undefined : path[pathIndex]
      return idText((field && valueAt(record, [field])) ?? (inPath && unescaped(inPath)))
    })
    return ids.every((id) => id !== undefined) ? ids : undefined
  }

  #hrefOf(reference: Reference, given: unknown, record: JsonObject | undefined, path: Path): string | undefined {
    const [id, parents] = [idText(given), this.#parentsOf(reference, record, path)]
    const href = id === undefined || !parents ? undefined : addressOf(reference.read, [...parents, id])
    // It is still a template if the read needs more than ids.
    return href?.includes('{') ? undefined : href
  }

  async #readName(reference: Reference, href: string, given: unknown): Promise<(Named & { id: string }) | undefined> {
    const { contract } = this.#site
    const model = resourcesOf(contract)
    const answer = (await this.#read(reference.read, href))?.answer
    await answer?.stream?.[Symbol.asyncIterator]().return?.()
    if (answer?.status !== 200) return undefined
    const record = valueAt(answer.data, model.responseOf(reference.read)?.wrapper ?? [])
    const key = model.actionOf(reference.read)?.key
    const id = idText(key && valueAt(record, key)) ?? (idText(given) as string)
    // A mock gives its one example for any id. "007" and a UUID in capitals are still the same record.
    if (id.toLowerCase() !== idText(given)?.toLowerCase() && Number(id) !== Number(idText(given))) return undefined
    return { id, name: nameOf(record, reference, id), href: this.#page.prefix + contract.basePath + href }
  }

  async #readList(list: Operation, href: string): Promise<Listed | undefined> {
    const result = await this.#read(list, href)
    if (!result) return undefined
    const { answer, representation } = result
    const rows: unknown[] | undefined = answer.stream && []
    const item = resourcesOf(this.#site.contract).responseOf(list)?.shape as Shape
    for await (const row of answer.stream ?? []) {
      if (rows?.push(this.#site.outgoing.convert(row, item)) === MOST_STREAMED || this.#abort?.signal.aborted) break
    }
    const next = representation.links.find(
      ({ rel, target, templated }) => rel === 'next' && target === list && !templated,
    )
    const query = next?.href.match(/\?.*/)?.[0]
    return answer.status === 200
      ? { data: answer.data, rows, next: query && href.replace(/\?.*|$/, () => query) }
      : undefined
  }

  async #read(operation: Operation, href: string): Promise<Reading['result']> {
    const page = this.#page
    const { signal } = this.#abort as AbortController
    if (this.#admission && !(await this.#admission)) return undefined
    if (signal.aborted || this.#closed.has(operation) || !this.#site.handlers.has(operation.id)) return undefined
    if (++this.#lookups > MOST_LOOKUPS) return undefined
    // A form has no rate limit of its own, and must not be a way to search or to try passwords without one.
    const counted = !!operation.rateLimit && !this.#admission && page.headers.ratelimit === undefined
    const reading = lookUp(this.#site, page, operation, href, { counted, signal })
    if (counted) this.#admission = reading.then(({ status, exchange }) => status !== 429 && !!exchange?.operation)
    const { exchange, status, result } = await reading
    if (status === 401 || status >= 500) this.#closed.add(operation)
    for (const name of exchange?.vary.match(/[^\s,]+/g) ?? []) page.varyOn(name)
    const control = String(result?.answer.headers?.['cache-control'] ?? operation.cache ?? '')
    // Middleware may know the visitor in ways that the contract does not tell.
    const isGuarded = !!page.next || !!page.runtime.settings.middleware
    if (isGuarded || exchange?.personal || (result && (isPersonal(operation) || /private|no-store/.test(control))))
      page.personal = true
    return result
  }
}

/** `ids` are the values of the path's parameters, in their order. */
function addressOf(operation: Operation, ids: string[], query?: Map<string | undefined, unknown>): string {
  const names = templateNames(operation.path)
  return hrefOf(operation, ({ name, in: location }) =>
    location === 'path' ? ids[names.indexOf(name)] : query?.get(name),
  )
}

function unescaped(text: string): string | undefined {
  try {
    return unescapePath(text)
  } catch {
    return undefined
  }
}
