import { splitTemplate } from '../../contract/path-template.ts'
import { escapeUrl } from '../../media/href.ts'

export interface Match<Route> {
  route: Route
  /** The path's parameters in order, still escaped: their styles split them before they are unescaped. */
  values: readonly string[]
}

class Node<Route> {
  readonly routes = new Map<string, Route>()
  readonly literals = new Map<string, Node<Route>>()
  /** Segments with parameters, as the text around those. The most specific comes first. */
  readonly templates: { around: string[]; node: Node<Route> }[] = []
}

const NO_VALUES: readonly string[] = []

/** A tree of path segments, so the cost of a match depends on the path's length and not on the number of paths. */
export class Router<Route> {
  readonly #root = new Node<Route>()
  readonly #fixed = new Map<string, Node<Route>>()

  /** The first route for a method and template stays. */
  add(method: string, template: string, route: Route): void {
    // No path holds a NUL, so it can stand for a parameter.
    const outline = splitTemplate(template)
      .map((part, index) => (index % 2 === 0 ? part : '\0'))
      .join('')
    let node = this.#root
    for (const segment of outline.split('/').slice(1)) node = childOf(node, segment)
    if (!outline.includes('\0')) this.#fixed.set(outline, node)
    if (!node.routes.has(method)) node.routes.set(method, route)
  }

  /** A literal segment wins over a parameter, but only for the methods that it has. HEAD falls back to GET. */
  find(method: string, path: string): Match<Route> | undefined {
    const fixed = this.#fixed.get(path)?.routes.get(method)
    if (fixed) return { route: fixed, values: NO_VALUES }
    const values: string[] = []
    const pick = ({ routes }: Node<Route>): Route | undefined =>
      routes.get(method) ?? (method === 'HEAD' ? routes.get('GET') : undefined)
    const route = walk(this.#root, path, 1, values, pick) ?? walk(this.#root, toggleSlash(path), 1, values, pick)
    return route && { route, values }
  }

  /** Every route that the path has, by method. */
  routesAt(path: string): Map<string, Route> {
    const found = new Map<string, Route>()
    for (const spelling of [path, toggleSlash(path)]) {
      walk(this.#root, spelling, 1, [], ({ routes }) => {
        for (const [method, route] of routes) if (!found.has(method)) found.set(method, route)
        return undefined
      })
    }
    return found
  }
}

function childOf<Route>(parent: Node<Route>, segment: string): Node<Route> {
  if (!segment.includes('\0')) {
    const node = parent.literals.get(unescaped(segment)) ?? new Node()
    parent.literals.set(unescaped(segment), node)
    return node
  }
  const around = segment.split('\0').map(escapeUrl)
  const known = parent.templates.find((template) => template.around.join('\0') === around.join('\0'))
  if (known) return known.node
  const node = new Node<Route>()
  parent.templates.push({ around, node })
  parent.templates.sort((a, b) => b.around.join('').length - a.around.join('').length)
  return node
}

function walk<Route>(
  node: Node<Route>,
  path: string,
  start: number,
  values: string[],
  pick: (node: Node<Route>) => Route | undefined,
): Route | undefined {
  if (start > path.length) return pick(node)
  const slash = path.indexOf('/', start)
  const end = slash < 0 ? path.length : slash
  const segment = path.slice(start, end)
  const literal = node.literals.size > 0 ? node.literals.get(unescaped(segment)) : undefined
  let route = literal && walk(literal, path, end + 1, values, pick)
  const count = values.length
  for (const { around, node: next } of node.templates) {
    if (route) break
    if (capture(segment, around, values)) route = walk(next, path, end + 1, values, pick)
    if (!route) values.length = count
  }
  return route
}

/** Cuts from the right, so `{name}.{ext}` gives `a.b` and `json`. No value is empty, and nothing backtracks. */
function capture(segment: string, around: string[], values: string[]): boolean {
  const first = around[0] as string
  const last = around[around.length - 1] as string
  if (!segment.startsWith(first) || !segment.endsWith(last)) return false
  const count = values.length
  let end = segment.length - last.length
  for (let index = around.length - 2; index > 0; index--) {
    const between = around[index] as string
    const at = segment.lastIndexOf(between, end - between.length - 1)
    if (at <= first.length) return false
    values.splice(count, 0, segment.slice(at + between.length, end))
    end = at
  }
  if (end <= first.length) return false
  if (values.length === count) values.push(segment.slice(first.length, end))
  else values.splice(count, 0, segment.slice(first.length, end))
  return true
}

function toggleSlash(path: string): string {
  return path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : `${path}/`
}

function unescaped(segment: string): string {
  try {
    return segment.includes('%') ? decodeURIComponent(segment) : segment
  } catch {
    return segment
  }
}
