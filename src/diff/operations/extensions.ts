import { isDeepStrictEqual } from 'node:util'
import { compact } from '../../contract/json.ts'
import type { Operation, RateLimit } from '../../contract/model.ts'
import { changeOf, type Level, listed } from '../change.ts'
import { breakingIf, type Scope } from './scope.ts'

export function isDeprecated({ deprecated, deprecatedAt }: Operation): boolean {
  return deprecated || deprecatedAt !== undefined
}

export function dayOf(time: number | undefined): string | undefined {
  return time === undefined ? undefined : new Date(time).toISOString().replace('T00:00:00.000Z', '')
}

/** `x-formats` shows in the media types, and `x-when` in the links. */
export function compareExtensions(scope: Scope, old: Operation, next: Operation, now: number): void {
  compareLifetimes(scope, old, next, now)
  if (!isDeepStrictEqual(directivesOf(old.cache), directivesOf(next.cache))) {
    const level = isCachedMore(old.cache, next.cache) ? 'possibly-breaking' : 'compatible'
    scope.report(level, 'cache-changed', changeOf('x-cache', old.cache, next.cache), { key: 'x-cache' })
  }
  const [before, after] = [budgetOf(old.rateLimit), budgetOf(next.rateLimit)]
  if (before !== after) {
    const message = changeOf('x-rate-limit', before, after)
    scope.report(levelOfLimit(old.rateLimit, next.rateLimit), 'rate-limit-changed', message, { key: 'x-rate-limit' })
  }
  if (!!old.ownPreconditions !== !!next.ownPreconditions) {
    const message = `Preconditions are now evaluated by the ${next.ownPreconditions ? 'handler' : 'server'}, which may decide differently.`
    scope.report('possibly-breaking', 'preconditions-changed', message, { key: 'x-preconditions' })
  }
  // What these hints do to the links of responses is found where those are compared.
  const [was, is] = [old, next].map(({ resource }) => resource && listed([compact({ ...resource })]))
  if (was !== is) scope.report('compatible', 'resource-changed', changeOf('x-resource', was, is), { key: 'x-resource' })
}

function compareLifetimes(scope: Scope, old: Operation, next: Operation, now: number): void {
  if (isDeprecated(old) !== isDeprecated(next)) {
    scope.report(
      'compatible',
      'deprecated',
      `The operation is ${isDeprecated(next) ? 'now' : 'no longer'} deprecated.`,
      { key: 'deprecated' },
    )
  } else if (old.deprecatedAt !== next.deprecatedAt) {
    scope.report(
      'compatible',
      'deprecated',
      changeOf('x-deprecated-at', dayOf(old.deprecatedAt), dayOf(next.deprecatedAt)),
      { key: 'x-deprecated-at' },
    )
  }
  if (old.sunset === next.sunset) return
  // A first date in the past would allow the operation to be removed with no notice at all.
  const isSooner = next.sunset !== undefined && next.sunset < (old.sunset ?? now)
  scope.report(breakingIf(isSooner), 'sunset-changed', changeOf('x-sunset', dayOf(old.sunset), dayOf(next.sunset)), {
    key: 'x-sunset',
  })
}

function directivesOf(cacheControl = ''): Map<string, string> {
  const found = cacheControl.toLowerCase().matchAll(/([a-z-]+)(?:=(\d+|"[^"]*"))?/g)
  return new Map([...found].map(([, name = '', value = '']) => [name, value]))
}

/** Whether a client may now get an older response than it could before, or one that was kept for somebody else. */
function isCachedMore(oldValue: string | undefined, newValue: string | undefined): boolean {
  const [old, next] = [directivesOf(oldValue), directivesOf(newValue)]
  if (next.has('no-store')) return false
  const secondsIn = (directives: Map<string, string>, name: string): number => {
    const value = directives.get(name) ?? (name === 's-maxage' ? directives.get('max-age') : undefined)
    const isUnused =
      directives.has('no-cache') || directives.has('no-store') || (name === 's-maxage' && directives.has('private'))
    return isUnused ? 0 : Number(value ?? 0)
  }
  const lifetimes = ['max-age', 's-maxage', 'stale-while-revalidate', 'stale-if-error']
  return (
    lifetimes.some((name) => secondsIn(next, name) > secondsIn(old, name)) ||
    ['public', 'immutable'].some((name) => next.has(name) && !old.has(name)) ||
    old.has('no-store')
  )
}

/** A budget that is not the contract's default bears the id of its operation. */
function isShared({ name }: RateLimit): boolean {
  return name === 'default'
}

function budgetOf(limit: RateLimit | undefined): string | undefined {
  return (
    limit &&
    `${limit.limit} requests in ${limit.window} seconds${isShared(limit) ? ', shared with other operations' : ''}`
  )
}

function levelOfLimit(old: RateLimit | undefined, next: RateLimit | undefined): Level {
  if (!next) return 'compatible'
  if (!old || next.limit < old.limit * Math.ceil(next.window / old.window)) return 'breaking'
  return isShared(next) && !isShared(old) ? 'possibly-breaking' : 'compatible'
}
