import type { Contract, Link, Operation } from '../contract/model.ts'
import { resultSchema, siblingOf, successResponses } from '../contract/operations.ts'
import { pagingOf } from '../contract/resources/collections.ts'
import { planLinks } from '../contract/resources/link-plan.ts'
import { shapeOf } from '../contract/schema/shape.ts'

/** A representation that a client can hold, named by the operation that gives it. Null is the start or the end. */
type State = Operation | null

interface Transition {
  from: State
  to: State
  name: string
  /** The name, with the method and the condition. */
  label: string
}

/** The contract's links as a Mermaid state diagram. With `tags`, only the transitions from operations with one of them. */
export function diagramOf(contract: Contract, tags: string[] = []): string {
  const isWanted = (operation: Operation): boolean =>
    tags.length === 0 || operation.tags.some((tag) => tags.includes(tag))
  const machine = new Machine(contract)
  const operations = contract.operations.filter(isWanted)
  const linked = operations.flatMap((operation) => machine.transitionsFrom(operation))
  const transitions = [...machine.entries(operations, linked), ...linked]

  const ids = new Map<State, string>([[null, '[*]']])
  const lines = ['stateDiagram-v2', '  direction LR']
  for (const state of new Set(transitions.flatMap(({ from, to }) => [from, to]))) {
    if (!state) continue
    ids.set(state, idFor(state, new Set(ids.values())))
    lines.push(
      `  state "${escaped(state.method === 'GET' ? state.path : `${state.method} ${state.path}`)}" as ${ids.get(state)}`,
    )
  }
  // Mermaid draws only one loop on a state, and leaves no room for its label. So labels between two states share an
  // arrow, and a loop's actions stand inside its state, as UML writes internal transitions.
  const arrows = new Map<string, { isLoop: boolean; labels: Set<string> }>()
  const insides = new Set<string>()
  for (const { from, to, name, label } of transitions) {
    const key = `${ids.get(from)} --> ${ids.get(to)}`
    const arrow = arrows.get(key) ?? { isLoop: from === to, labels: new Set<string>() }
    arrows.set(key, arrow)
    if (arrow.isLoop && name !== label) insides.add(`  ${ids.get(from)}: ${escaped(label)}`)
    else arrow.labels.add(escaped(label))
  }
  lines.push(...insides)
  for (const [key, { isLoop, labels }] of arrows)
    lines.push(labels.size === 0 ? `  ${key}` : `  ${key}: ${[...labels].join(isLoop ? ', ' : '<br>')}`)
  return `${lines.join('\n')}\n`
}

class Machine {
  readonly #contract: Contract
  readonly #byId: Map<string, Operation>
  /** The operations that some link leads to. */
  readonly #targets = new Set<Operation>()

  constructor(contract: Contract) {
    this.#contract = contract
    this.#byId = new Map(contract.operations.map((operation) => [operation.id, operation]))
  }

  /** The state that an operation leaves a client in. Undefined where it gives nothing, so that the client stays. */
  stateAfter(operation: Operation): State | undefined {
    const [response] = successResponses(operation)
    const links = response ? planLinks(this.#contract, operation, response).links : []
    const self = this.#byId.get(links.find(({ rel }) => rel === 'self')?.target ?? '')
    const shapeFrom = (each: Operation): unknown => shapeOf(this.#contract.schemas, resultSchema(each) ?? {})
    if (self?.method === 'GET' && (operation.method !== 'GET' || shapeFrom(self) === shapeFrom(operation))) return self
    if (operation.method === 'GET' || response?.content.length || links.length > 0) return operation
    return operation.method === 'DELETE' ? null : undefined
  }

  transitionsFrom(operation: Operation): Transition[] {
    const from = this.stateAfter(operation)
    if (!from) return []
    const transitions = operation.responses.flatMap((response) => {
      const { links, itemLinks } = planLinks(this.#contract, operation, response)
      const isOther = response !== successResponses(operation)[0]
      const own = links.filter(({ rel, target }) => rel !== 'self' || target !== from.id)
      const item = from === operation ? itemLinks.filter(({ rel }) => rel === 'self') : []
      return [
        ...own.map((link) => this.#along(from, link, isOther && link.rel === 'self' ? response.status : link.rel)),
        ...item.map((link) => this.#along(from, link, 'item')),
      ]
    })
    const pages = pagingOf(this.#contract, operation) && !transitions.some(({ label }) => label === 'next')
    return pages ? [...transitions, { from, to: from, name: 'next, prev', label: 'next, prev' }] : transitions
  }

  /** The way in to each operation that no link leads to, and to each ring of links that nothing outside it enters. */
  entries(operations: Operation[], linked: Transition[]): Transition[] {
    const reached = new Set<State>()
    const entries: Transition[] = []
    const reach = (state: State): void => {
      if (reached.has(state)) return
      reached.add(state)
      for (const { from, to } of linked) if (from === state) reach(to)
    }
    const depth = ({ path, method }: Operation): number =>
      path.split('{').length * 2 + Number(method !== 'GET') - Number(path === '/')
    // Where the contract has no root of its own, the server makes one that links to each plain path.
    const hasBookmark = !this.#contract.operations.some(({ method, path }) => method === 'GET' && path === '/')
    const unlinked = operations.filter((operation) => !this.#targets.has(operation))
    const rest = operations.filter((operation) => this.#targets.has(operation)).sort((a, b) => depth(a) - depth(b))
    for (const operation of [...unlinked, ...rest]) {
      const after = this.stateAfter(operation)
      const deleted = after === null && siblingOf(this.#contract, operation, 'GET')
      if (deleted && unlinked.includes(operation) && operations.includes(deleted)) {
        entries.push({
          from: this.stateAfter(deleted) ?? deleted,
          to: null,
          name: operation.id,
          label: labelOf(operation.id, operation),
        })
        continue
      }
      const to = after ?? operation
      const isListed = hasBookmark && !operation.path.includes('{')
      const isEntry = unlinked.includes(operation) || (operation.method === 'GET' && (isListed || !reached.has(to)))
      if (!isEntry) continue
      entries.push({ from: null, to, name: operation.id, label: labelOf(operation.id, operation) })
      reach(to)
    }
    return entries
  }

  #along(from: Operation, { target, when }: Link, name: string): Transition {
    const operation = this.#byId.get(target) as Operation
    this.#targets.add(operation)
    const to = this.stateAfter(operation)
    const guards = when.map(({ field, values }) => `${field.join('.')} is ${values.map(String).join(' or ')}`)
    const guard = guards.length > 0 ? ` if ${guards.join(' and ')}` : ''
    return { from, to: to === undefined ? from : to, name, label: labelOf(name, operation) + guard }
  }
}

function labelOf(name: string, { method }: Operation): string {
  return method === 'GET' ? name : `${name} (${method})`
}

/** Mermaid's own words cannot be ids, in any letter case. */
const RESERVED =
  /^(state|note|class|classdef|style|scale|direction|default|click|href|as|end|hide|root|acctitle|accdescr|statediagram)$/i

function idFor({ id }: Operation, taken: Set<string>): string {
  let name = id.replace(/\W+/g, '_')
  while (RESERVED.test(name) || /direction$/i.test(name) || taken.has(name)) name += '_'
  return name
}

/** Mermaid reads `#code;` as that character, and nothing else in a label is safe from its grammar or from HTML. */
function escaped(text: string): string {
  return text.replace(/[^\p{L}\p{N} ,./(){}-]|(?<=direction) /giu, (mark) => `#${mark.codePointAt(0)};`)
}
