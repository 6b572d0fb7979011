import { isDeepStrictEqual } from 'node:util'
import { valueAt } from '../../contract/json.ts'
import type { Contract, Operation, SecurityRequirement, SecurityScheme, TokenFlow } from '../../contract/model.ts'
import { changeOf, type Spot } from '../change.ts'
import { breakingIf, type Comparison, Scope } from './scope.ts'

function schemeOf({ securitySchemes }: Contract, name: string): SecurityScheme | undefined {
  return valueAt(securitySchemes, [name]) as SecurityScheme | undefined
}

/** How credentials are sent. */
function spellingOf(scheme: SecurityScheme | undefined): string {
  if (scheme?.type === 'apiKey')
    return `${scheme.in} ${scheme.in === 'header' ? scheme.name.toLowerCase() : scheme.name}`
  return scheme?.type === 'http' ? scheme.scheme : String(scheme?.type)
}

/** Two schemes that are sent alike may still need different credentials, unless one is only the other's new name. */
function isSameScheme({ old, new: next }: Comparison, oldName: string, newName: string): boolean {
  const isRenamed = !schemeOf(next, oldName) && !schemeOf(old, newName)
  return (
    (oldName === newName || isRenamed) && spellingOf(schemeOf(old, oldName)) === spellingOf(schemeOf(next, newName))
  )
}

export function compareSecurity(scope: Scope, old: Operation, next: Operation, fromClient: boolean): void {
  const { comparison } = scope
  const oldSatisfiesNew = satisfies(old.security, next.security, (given, needed) =>
    isSameScheme(comparison, given, needed),
  )
  const newSatisfiesOld = satisfies(next.security, old.security, (given, needed) =>
    isSameScheme(comparison, needed, given),
  )
  if (oldSatisfiesNew && newSatisfiesOld) return
  const message = changeOf('The security', described(comparison.old, old), described(comparison.new, next))
  const spotIn = (operation: Operation): Spot => [operation.security.flat()[0] ?? operation, 'security']
  const breaks = fromClient ? !oldSatisfiesNew : !newSatisfiesOld
  scope.report(breakingIf(breaks), 'security-changed', message, { old: spotIn(old), new: spotIn(next) })
}

/** Whether each way of meeting `given` also meets one of `needed`. */
function satisfies(
  given: SecurityRequirement[],
  needed: SecurityRequirement[],
  isSame: (given: string, needed: string) => boolean,
): boolean {
  const meets = (held: SecurityRequirement, needs: SecurityRequirement): boolean =>
    needs.every(({ scheme, scopes }) =>
      held.some((each) => isSame(each.scheme, scheme) && scopes.every((scope) => each.scopes.includes(scope))),
    )
  return (
    needed.length === 0 || (given.length > 0 ? given : [[]]).every((held) => needed.some((needs) => meets(held, needs)))
  )
}

function described(contract: Contract, { security }: Operation): string {
  const one = ({ scheme, scopes }: SecurityRequirement[number]): string =>
    `${scheme} (${spellingOf(schemeOf(contract, scheme))}${scopes.length > 0 ? `, with ${scopes.join(' and ')}` : ''})`
  return security.map((needs) => needs.map(one).join(' and ') || 'none').join(' or ') || 'none'
}

/** How a client gets its tokens, for the schemes that the old contract uses. */
export function compareTokenFlows(comparison: Comparison): void {
  const usedIn = ({ operations }: Contract): string[] => [
    ...new Set(operations.flatMap(({ security }) => security.flat().map(({ scheme }) => scheme))),
  ]
  const flowsOf = (scheme: SecurityScheme | undefined): TokenFlow[] => (scheme?.type === 'bearer' && scheme.flows) || []
  for (const name of usedIn(comparison.old)) {
    const old = schemeOf(comparison.old, name)
    const successors = usedIn(comparison.new)
      .filter((each) => isSameScheme(comparison, name, each))
      .map((each) => schemeOf(comparison.new, each))
    const next = successors.find((each) => isDeepStrictEqual(flowsOf(each), flowsOf(old))) ?? successors[0]
    if (!old || !next) continue
    const scope = new Scope(comparison, '', [[old]], [[next]], `security scheme ${name}`)
    for (const flow of flowsOf(old)) {
      const kept = flowsOf(next).find((each) => each.name === flow.name)
      if (!kept) scope.report('breaking', 'token-flow-changed', `The flow ${flow.name} was removed.`, { key: 'flows' })
      for (const [key, url] of Object.entries(flow.urls)) {
        if (!kept || kept.urls[key] === url) continue
        const spots = { old: [old, 'flows', flow.name, key], new: [next, 'flows', flow.name, key] } as const
        scope.report(
          'possibly-breaking',
          'token-flow-changed',
          changeOf(`The ${key} of ${flow.name}`, url, kept.urls[key]),
          spots,
        )
      }
    }
    for (const flow of flowsOf(next).filter((added) => !flowsOf(old).some((each) => each.name === added.name))) {
      scope.report('compatible', 'token-flow-changed', `The flow ${flow.name} was added.`, { key: 'flows' })
    }
  }
}
