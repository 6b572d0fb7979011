// The slots of `versions.ts` that a read depends on, and those that a write changes.
import type { Contract, Operation } from '../../contract/model.ts'
import { templateKey } from '../../contract/path-template.ts'
import { invalidationPlanner, type Target } from '../../contract/resources/invalidation.ts'
import { Router } from '../../server/routing/router.ts'
import type { MessageHeaders, UpstreamRequest } from '../message.ts'
import { SLOTS } from './versions.ts'

const FNV_BASIS = 0x811c9dc5
const FNV_PRIME = 0x01000193

/**
 * A read of `/a/{x}/b/{y}` depends on three slots: that of the template, that of its `x`, and that of its `x` and `y`.
 * A write advances the one for as many of those values as it shares with the read.
 */
export class Dependencies {
  readonly #contract: Contract
  readonly #basePath: string
  readonly #reads: Operation[]
  /** The hash of each read's template, by its id and by its path. */
  readonly #byId = new Map<string, number>()
  readonly #byPath = new Router<number>()
  readonly #targets = new Map<Operation, Target[]>()
  #plan: ((write: Operation) => Target[]) | undefined

  /** `basePath` is the upstream's. */
  constructor(contract: Contract, basePath: string) {
    this.#contract = contract
    this.#basePath = basePath
    this.#reads = contract.operations.filter(({ method }) => method === 'GET')
    for (const { id, path } of this.#reads) {
      const template = hash(FNV_BASIS, templateKey(path))
      this.#byId.set(id, template)
      this.#byPath.add('GET', path, template)
    }
  }

  ofRead({ operation, pathValues }: UpstreamRequest): number[] {
    return slotsOf(this.#byId.get(operation.id) as number, pathValues)
  }

  /** The write's own URL, with any query. */
  ofTarget({ target }: UpstreamRequest): number[] {
    return this.#at(target.replace(/\?.*/, ''))
  }

  /** Also the URLs that its response names (RFC 9111, 4.4), and what the resource model says that it changes. */
  ofWrite(request: UpstreamRequest, headers: MessageHeaders): number[] {
    const slots = this.ofTarget(request)
    for (const reference of [headers.location ?? [], headers['content-location'] ?? []].flat()) {
      // The origin is ignored, because an upstream knows itself by many names.
      const base = `http://upstream${request.target}`
      if (URL.canParse(reference, base)) slots.push(...this.#at(new URL(reference, base).pathname))
    }
    for (const [id, ...shared] of this.#targetsOf(request.operation)) {
      slots.push(...slotsOf(this.#byId.get(id) as number, request.pathValues.slice(0, shared.length)).slice(-1))
    }
    return [...new Set(slots)]
  }

  #at(path: string): number[] {
    return [this.#basePath, this.#contract.basePath].flatMap((base) => {
      const match = path.startsWith(base) && this.#byPath.find('GET', path.slice(base.length) || '/')
      return match ? slotsOf(match.route, match.values).slice(-1) : []
    })
  }

  #targetsOf(write: Operation): Target[] {
    this.#plan ??= invalidationPlanner(this.#contract, this.#reads)
    const targets = this.#targets.get(write) ?? this.#plan(write)
    this.#targets.set(write, targets)
    return targets
  }
}

function slotsOf(template: number, values: readonly string[]): number[] {
  const slots = [template % SLOTS]
  let state = template
  for (const value of values) {
    state = hash(state, `/${loosely(value)}`)
    slots.push(state % SLOTS)
  }
  return slots
}

/** The same text for spellings that an upstream may take for one id: `7` and `007`, or `a.org` and `A.org.`. */
function loosely(escaped: string): string {
  let value = escaped
  try {
    if (value.includes('%')) value = decodeURIComponent(value).normalize()
  } catch {
    // It is not UTF-8, so it has no other spelling.
  }
  return Number.isSafeInteger(Number(value)) ? `${Number(value)}` : value.toLowerCase().replace(/[-_.:\s]/g, '')
}

/** FNV-1a, which gives the same slots in every process. */
function hash(seed: number, text: string): number {
  let state = seed
  for (let index = 0; index < text.length; index++) state = Math.imul(state ^ text.charCodeAt(index), FNV_PRIME)
  return (state ^ (state >>> 16)) >>> 0
}
