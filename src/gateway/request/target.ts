import { offersOf } from '../../contract/behaviour.ts'
import type { Contract, Operation } from '../../contract/model.ts'
import { escapeUrl } from '../../media/href.ts'
import { escapeComponent } from '../../media/write-parameter.ts'
import type { Exchange } from '../../server/exchange.ts'
import { type Address, rebase } from '../address.ts'

/** A shortened link and a page's form put their parameters into the parsed query, and not into its text. */
const REWRITTEN = /(?:^|&)(?:specbound-query|_form)=/

/** Gives a request's path and query at the upstream. Both stay as the client spelled them wherever they can. */
export function prepareTarget(
  contract: Contract,
  operation: Operation,
  address: Address,
): (exchange: Exchange) => string {
  const segments = (contract.basePath + operation.path).split('/')
  const basePath = escapeUrl(contract.basePath)
  const hasFormat = operation.parameters.some((each) => each.in === 'query' && each.name === 'format')
  const dropsFormat = !hasFormat && offersOf(operation).length > 0

  /** The router takes `/users/%6De` for `/users/me`, where one that does not decode would choose `/users/{id}`. */
  const withLiterals = (path: string): string =>
    path
      .split('/')
      .map((sent, index) => {
        const declared = segments[index]
        return sent.includes('%') && declared !== undefined && !declared.includes('{') ? escapeUrl(declared) : sent
      })
      .join('/')

  return (exchange) => {
    const path = exchange.path.includes('%') ? withLiterals(exchange.path) : exchange.path
    const moved = rebase(
      basePath.includes(';') ? path : withSemicolons(operation, path),
      basePath,
      address.basePath,
    ) as string
    let { search } = exchange
    if (search === '') return moved
    if (REWRITTEN.test(search)) {
      const pairs = [...exchange.query].flatMap(([name, values]) =>
        values.map((value) => `${escapeComponent(name)}=${value}`),
      )
      search = pairs.join('&')
    }
    // `?format=` is the gateway's own way to negotiate, and the upstream gets its result in `Accept`.
    if (dropsFormat && search.includes('format=')) {
      search = search
        .split('&')
        .filter((pair) => !pair.startsWith('format='))
        .join('&')
    }
    return search === '' ? moved : `${moved}?${search}`
  }
}

/** The path of another operation with the same path parameters, such as the GET of a resource. */
export function targetOf(operation: Operation, values: readonly string[], basePath: string): string {
  const { path } = operation
  let index = 0
  const parts = path.split(/(\{[^}]*\})/).map((part) => (part.startsWith('{') ? values[index++] : escapeUrl(part)))
  return basePath + withSemicolons(operation, parts.join(''))
}

/** Java's servers would drop the rest of a value at a bare semicolon. All servers read `%3B` as the gateway reads it. */
function withSemicolons({ path: template, parameters }: Operation, path: string): string {
  if (!path.includes(';') || template.includes(';') || parameters.some(({ style }) => style === 'matrix')) return path
  return path.replaceAll(';', '%3B')
}
