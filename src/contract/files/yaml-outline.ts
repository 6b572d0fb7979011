import type { AliasEvent, Event, ScalarEvent } from 'js-yaml'
import { count, LIMITS } from '../limits.ts'
import { type Syntax, TextFault, tooDeep, yaml } from './yaml.ts'

/** How much a node stands for once its aliases are written out. */
interface Weight {
  values: number
  text: number
  height: number
  open: boolean
}

/** The nodes of a parsed file, by the index of their first event. It knows where each is written, and how. */
export class Outline {
  readonly #text: string
  readonly #events: Event[]
  /** For each node, the index of the event after its last. */
  readonly #ends: Int32Array
  readonly #anchored = new Map<number, number>()
  readonly #members = new Map<number, Map<string, number>>()

  /** Throws a `TextFault` for aliases that stand for too much, before anything is built from them. */
  constructor({ text, events }: Syntax) {
    this.#text = text
    this.#events = events
    this.#ends = new Int32Array(events.length)
    this.#measure()
  }

  /** The offset of the deepest part of `path` that the file holds, and the scalar there as it is spelt. */
  find(path: readonly (string | number)[]): { offset: number; spelling?: string } {
    const { EVENT_ID, getScalarValue } = yaml()
    let node = 1
    let offset = Math.max(this.#offsetOf(node), 0)
    for (const segment of path) {
      const parent = this.#anchored.get(node) ?? node
      const mark = this.#membersOf(parent).get(String(segment))
      if (mark === undefined) return { offset }
      offset = Math.max(this.#offsetOf(mark), 0) || offset
      node = this.#events[parent]?.type === EVENT_ID.MAPPING ? (this.#ends[mark] as number) : mark
    }
    const event = this.#events[this.#anchored.get(node) ?? node]
    return { offset, spelling: event?.type === EVENT_ID.SCALAR ? getScalarValue(this.#text, event) : undefined }
  }

  /** The key of each member of a mapping, merged ones included, or each item of a list. */
  #membersOf(node: number): Map<string, number> {
    const known = this.#members.get(node)
    if (known) return known
    const { EVENT_ID } = yaml()
    const members = new Map<string, number>()
    const isMapping = this.#events[node]?.type === EVENT_ID.MAPPING
    for (const [place, child] of this.#children(node).entries()) {
      if (!isMapping) members.set(String(place), child)
      else if (place % 2 === 1) continue
      else if (this.#keyAt(child) !== '<<') members.set(this.#keyAt(child), child)
      else {
        const merged = this.#events[child + 1]?.type === EVENT_ID.SEQUENCE ? this.#children(child + 1) : [child + 1]
        for (const [key, mark] of merged.flatMap((each) => [...this.#membersOf(this.#anchored.get(each) ?? each)])) {
          if (!members.has(key)) members.set(key, mark)
        }
      }
    }
    this.#members.set(node, members)
    return members
  }

  #children(node: number): number[] {
    const children: number[] = []
    for (let at = node + 1; at < (this.#ends[node] ?? 0) - 1; at = this.#ends[at] as number) children.push(at)
    return children
  }

  #keyAt(node: number): string {
    const event = this.#events[node]
    return event?.type === yaml().EVENT_ID.SCALAR ? yaml().getScalarValue(this.#text, event) : ''
  }

  #offsetOf(node: number): number {
    const event = this.#events[node]
    if (!event || !('anchorStart' in event)) return -1
    if ('start' in event) return event.start
    if (!('valueStart' in event)) return event.anchorStart - 1
    const { SINGLE_QUOTED, DOUBLE_QUOTED } = yaml().SCALAR_STYLE
    return event.valueStart - Number(event.style === SINGLE_QUOTED || event.style === DOUBLE_QUOTED)
  }

  #measure(): void {
    const { EVENT_ID } = yaml()
    const anchors = new Map<string, { node: number; weight: Weight }>()
    const open: { node: number; weight: Weight }[] = []
    const aliased = { values: 0, text: 0 }
    const nameOf = (event: Pick<AliasEvent, 'anchorStart' | 'anchorEnd'>): string =>
      this.#text.slice(event.anchorStart, event.anchorEnd)
    const addToParent = (values: number, text: number, height: number): void => {
      const weight = open.at(-1)?.weight
      if (!weight) return
      weight.values += values
      weight.text += text
      weight.height = Math.max(weight.height, height + 1)
    }

    for (let node = 0; node < this.#events.length; node++) {
      const event = this.#events[node] as Event
      this.#ends[node] = node + 1
      if (event.type === EVENT_ID.SCALAR) {
        const text = lengthOf(event)
        if (event.anchorStart >= 0) {
          anchors.set(nameOf(event), { node, weight: { values: 1, text, height: 0, open: false } })
        }
        addToParent(1, text, 0)
      } else if (event.type === EVENT_ID.POP) {
        const { node: start, weight } = open.pop() as (typeof open)[number]
        this.#ends[start] = node + 1
        weight.open = false
        addToParent(weight.values, weight.text, weight.height)
      } else if (event.type === EVENT_ID.ALIAS) {
        const anchor = anchors.get(nameOf(event))
        if (!anchor) continue
        const { weight } = anchor
        aliased.values += weight.values
        aliased.text += weight.text
        checkAlias(event, weight, aliased, open.length - 1)
        this.#anchored.set(node, anchor.node)
        addToParent(weight.values, weight.text, weight.height)
      } else {
        const entry = { node, weight: { values: 1, text: 0, height: 1, open: true } }
        if ('anchorStart' in event && event.anchorStart >= 0) anchors.set(nameOf(event), entry)
        open.push(entry)
      }
    }
  }
}

function lengthOf({ valueStart, valueEnd }: ScalarEvent): number {
  return valueEnd - valueStart
}

function checkAlias(alias: AliasEvent, weight: Weight, total: Pick<Weight, 'values' | 'text'>, depth: number): void {
  const offset = alias.anchorStart - 1
  const remedy = 'Name the repeated part under `components`, and refer to it with `$ref`.'
  if (weight.open)
    throw new TextFault('syntax', offset, 'This YAML alias is inside the anchor that it refers to.', remedy)
  if (depth + weight.height > LIMITS.depth) throw tooDeep(offset)
  if (total.values <= LIMITS.aliasedValues && total.text <= LIMITS.aliasedText) return
  const most = `${count(LIMITS.aliasedValues)} values or ${count(LIMITS.aliasedText)} characters`
  throw new TextFault('limit', offset, `The YAML aliases in this file expand to more than ${most}.`, remedy)
}
