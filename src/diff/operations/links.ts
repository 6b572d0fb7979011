import { isDeepStrictEqual } from 'node:util'
import type { Contract, Link, Operation, Response } from '../../contract/model.ts'
import { templateKey } from '../../contract/path-template.ts'
import { planLinks } from '../../contract/resources/link-plan.ts'
import { changeOf } from '../change.ts'
import { parameterKey } from './parameters.ts'
import { paired, type Scope } from './scope.ts'

interface Answer {
  operation: Operation
  response: Response
}

const linking = new WeakMap<Contract, boolean>()

/** The links that a response is sent with, which include those that it inherits and those of its items. */
function linksOf(contract: Contract, { operation, response }: Answer): { links: Link[]; itemLinks: Link[] } {
  if (!linking.has(contract)) {
    linking.set(
      contract,
      contract.operations.some(({ responses }) => responses.some(({ links }) => links.length > 0)),
    )
  }
  return linking.get(contract) && operation.path
    ? planLinks(contract, operation, response)
    : { links: response.links, itemLinks: [] }
}

export function compareLinks(outer: Scope, old: Answer, next: Answer): void {
  const { comparison } = outer
  const [oldLinks, newLinks] = [linksOf(comparison.old, old), linksOf(comparison.new, next)]
  for (const [kind, name] of [
    ['links', 'link'],
    ['itemLinks', 'item link'],
  ] as const) {
    for (const [before, after] of paired(oldLinks[kind], newLinks[kind], ({ rel }) => rel)) {
      const { rel } = after ?? (before as Link)
      const scope = outer.within(`${name} ${rel}`, undefined, undefined)
      const spots = { old: [old.response, 'links', rel], new: [next.response, 'links', rel] } as const
      if (!before) scope.report('compatible', 'link-added', 'The link was added.', spots)
      else if (!after) scope.report('breaking', 'link-removed', 'The link was removed.', spots)
      else {
        const [was, is] = [
          meaningOf(comparison.old, old.operation, before),
          meaningOf(comparison.new, next.operation, after),
        ]
        if (!was.routes.some((route) => is.routes.includes(route))) {
          scope.report('breaking', 'link-changed', changeOf('The target', was.target, is.target), spots)
        } else if (!isDeepStrictEqual(was.parameters, is.parameters)) {
          scope.report('possibly-breaking', 'link-changed', 'The parameters of the link changed.', spots)
        }
        if (!implies(before.when, after.when)) {
          scope.report(
            'breaking',
            'link-changed',
            "The link's x-when changed, so it is omitted from some responses that had it.",
            spots,
          )
        } else if (!implies(after.when, before.when)) {
          scope.report('compatible', 'link-changed', "The link's x-when changed, so it is sent in more cases.", spots)
        }
      }
    }
  }
}

/** A link without the names of operations and of path parameters, which a client does not see. */
function meaningOf(
  { operations, basePath }: Contract,
  from: Operation,
  link: Link,
): { target: string; routes: string[]; parameters: Map<string, unknown> } {
  const { method, path } = operations.find(({ id }) => id === link.target) as Operation
  const parameters = link.parameters.map((parameter): [string, unknown] => [
    parameterKey(parameter, path),
    parameter.parts.map((part) =>
      part.from === 'request.path' ? parameterKey({ ...part, in: 'path' }, from.path) : part,
    ),
  ])
  const routes = [path, basePath + path].map((each, at) => `${at} ${method} ${templateKey(each)}`)
  return { target: `${method} ${path}`, routes, parameters: new Map(parameters) }
}

/** Whether each body that meets `given` also meets `wanted`. */
function implies(given: Link['when'], wanted: Link['when']): boolean {
  return wanted.every(({ field, values }) =>
    given.some((test) => isDeepStrictEqual(test.field, field) && test.values.every((value) => values.includes(value))),
  )
}
