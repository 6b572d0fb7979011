import type { JsonObject } from '../contract/json.ts'
import type { Shape } from '../contract/schema/shape.ts'
import { coerce, readByBranch } from './coerce.ts'
import { refuseProto, tooDeep } from './malformed.ts'

/** Flat, named values gathered into a tree, as in `a[b][0]=1`, and then typed by a schema. */
export class Fields {
  readonly #depth: number
  readonly #values: unknown[] = []
  readonly #members = new Map<string, Fields>()

  constructor(depth: number) {
    this.#depth = depth
  }

  get empty(): boolean {
    return this.#values.length === 0 && this.#members.size === 0
  }

  /** Text is typed later by its schema. Any other value, such as a file, stays as it is. */
  add(path: readonly string[], value: unknown): void {
    if (path.length > this.#depth) throw tooDeep(this.#depth)
    let node: Fields = this
    for (const name of path) {
      refuseProto(name)
      const next = node.#members.get(name) ?? new Fields(this.#depth)
      node.#members.set(name, next)
      node = next
    }
    node.#values.push(value)
  }

  toValue(shape: Shape): unknown {
    return readByBranch(this, shape, (branch) => this.readAs(branch))
  }

  /** Reads it by all the branches of a shape at once. */
  readAs(shape: Shape): unknown {
    if (this.#members.size > 0) return this.#nested(shape)
    const [only, ...more] = this.#values
    const alone = more.length === 0
    if (alone && (Array.isArray(only) || !shape.types.has('array'))) return this.#typed(only, shape)
    if (alone && typeof only === 'string' && !shape.items.types.has('string')) {
      if (only === '') return []
      if (only.startsWith('[') && !shape.items.types.has('array')) return this.#typed(only, shape)
    }
    // Several values for a field that takes one also become a list, which the validator then refuses.
    return this.#values.map((value, index) => this.#typed(value, shape.item(index)))
  }

  #nested(shape: Shape): unknown {
    const members = [...this.#members]
    if (shape.types.has('array') && members.every(([name]) => /^\d+$/.test(name))) {
      // Indexes only give the order, so that `a[999999999]` makes no huge array.
      members.sort(([a], [b]) => Number(a) - Number(b))
      return members.map(([, node], index) => node.toValue(shape.item(index)))
    }
    const object: JsonObject = {}
    for (const [name, node] of members) object[name] = node.toValue(shape.member(name))
    return object
  }

  #typed(value: unknown, shape: Shape): unknown {
    return typeof value === 'string' ? coerce(value, shape, this.#depth) : value
  }
}

/** `a[b][]` is the path a, b. A name that is not of that form is a path of one step. */
export function bracketPath(name: string): string[] {
  const open = name.indexOf('[')
  if (open < 1 || !name.endsWith(']')) return [name]
  const inner = name.slice(open + 1, -1).split('][')
  return [name.slice(0, open), ...(inner.at(-1) === '' ? inner.slice(0, -1) : inner)]
}
