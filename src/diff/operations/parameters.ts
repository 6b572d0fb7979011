import type { Parameter, Schema } from '../../contract/model.ts'
import { templateNames } from '../../contract/path-template.ts'
import { type Shape, shapeOf } from '../../contract/schema/shape.ts'
import { accepts } from '../../contract/schema/validator.ts'
import type { Spelling } from '../../media/read-parameter.ts'
import { writeParameter } from '../../media/write-parameter.ts'
import { breakingIf, paired, type Scope } from './scope.ts'

/** The parameters of a request, or the headers of a response. */
export interface Parameters {
  list: Parameter[]
  /** Path parameters are matched by their place in it. */
  path?: string
}

/** A client that sends one of these relies on the server to act on it. */
const GUARANTEES = ['idempotency-key', 'if-match']

export function parameterKey({ name, in: location }: Pick<Parameter, 'name' | 'in'>, path = ''): string {
  return `${location} ${location === 'path' ? templateNames(path).indexOf(name) : name}`
}

export function compareParameters(outer: Scope, old: Parameters, next: Parameters, fromClient: boolean): void {
  const keyIn =
    ({ path }: Parameters) =>
    (parameter: Parameter) =>
      parameterKey(parameter, path)
  for (const [before, after] of paired(old.list, next.list, keyIn(old), keyIn(next))) {
    const { name, spelling = name, in: location } = after ?? (before as Parameter)
    const what = location === 'header' || location === 'cookie' ? location : 'parameter'
    const scope = outer.within(`${what === 'parameter' ? `${location} ${what}` : what} ${spelling}`, before, after)
    if (!before) {
      const message = after.required ? `A required ${what} was added.` : `The ${what} was added.`
      scope.report(breakingIf(fromClient && after.required), 'parameter-added', message)
    } else if (!after) reportRemoval(scope, before, what, fromClient)
    else {
      if (before.required !== after.required) {
        const [code, verb] = after.required
          ? (['parameter-required', 'now'] as const)
          : (['parameter-optional', 'no longer'] as const)
        scope.report(breakingIf(fromClient === after.required), code, `The ${what} is ${verb} required.`, {
          key: 'required',
        })
      }
      if (after.deprecated && !before.deprecated)
        scope.report('compatible', 'deprecated', `The ${what} is now deprecated.`, { key: 'deprecated' })
      compareValues(scope, before, after, fromClient)
    }
  }
}

function reportRemoval(
  scope: Scope,
  { name, in: location, required }: Parameter,
  what: string,
  fromClient: boolean,
): void {
  const code = 'parameter-removed'
  if (!fromClient) {
    if (required) scope.report('breaking', code, `A required ${what} was removed.`)
    else
      scope.report('possibly-breaking', code, `The ${what} was removed. It was optional, but a client may rely on it.`)
  } else if (location === 'header' && GUARANTEES.includes(name)) {
    scope.report('possibly-breaking', code, 'The header was removed, so a request that sends it may not be protected.')
  } else scope.report('compatible', code, `The ${what} was removed, and is ignored if it is sent.`)
}

function compareValues(scope: Scope, old: Parameter, next: Parameter, fromClient: boolean): void {
  const { comparison } = scope
  const [oldShape, newShape] = [
    shapeOf(comparison.old.schemas, old.schema),
    shapeOf(comparison.new.schemas, next.schema),
  ]
  compareStyles(scope, { ...old, name: next.name }, next, fromClient ? oldShape : newShape)
  if (
    fromClient &&
    old.allowEmpty &&
    !next.allowEmpty &&
    !accepts(comparison.new.schemas, next.schema, 'request', '')
  ) {
    scope.report('breaking', 'value-removed', 'An empty value is no longer allowed.', {
      key: 'allowEmptyValue',
      example: { value: '', acceptedBy: 'old' },
    })
  }
  if (next.in === 'path' && next.style === 'matrix' && old.style === 'matrix' && old.name !== next.name) {
    scope.report('breaking', 'style-changed', `The path now has ";${next.name}=" where it had ";${old.name}=".`, {
      key: 'name',
    })
  }

  const text = !old.json && !next.json
  const [before, after] = text
    ? [asText(old.schema, oldShape), asText(next.schema, newShape)]
    : [old.schema, next.schema]
  const use = { fromClient, form: fromClient ? 'request' : 'response', text } as const
  if (text && fromClient && readsAsList(oldShape, newShape, next)) {
    scope.report('compatible', 'type-changed', 'It now takes a list, and one value is a list of one.', {
      key: 'schema',
    })
    const changes = comparison.schemas.compare({ type: ['array'], items: before, minItems: 1, maxItems: 1 }, after, use)
    for (const { level, code, message, ...details } of changes)
      if (level !== 'compatible') scope.report(level, code, message, details)
  } else scope.compareSchemas(before, after, use)
}

/** Without a type, the text of a parameter is read as a string. */
function asText(schema: Schema, { types }: Shape): Schema {
  return types.size === 0 ? { ...schema, type: ['string'] } : schema
}

/** `?tag=a` is also a list of one. Where items have a delimiter, a string that holds it would be split. */
function readsAsList(old: Shape, next: Shape, { in: location, explode }: Parameter): boolean {
  const isScalar = !old.types.has('array') && !old.types.has('object')
  const isWhole = (location === 'query' && explode) || (old.types.size > 0 && !old.types.has('string'))
  return isScalar && isWhole && next.types.size === 1 && next.types.has('array')
}

/** A style matters only where it spells the values differently: `explode` means nothing for a string. */
export function compareStyles(scope: Scope, old: Spelling, next: Spelling, { types }: Shape): void {
  if (old.style === next.style && old.explode === next.explode && old.json === next.json) return
  const values = [
    ...(types.has('array') ? [['a', 'b']] : []),
    ...(types.has('object') ? [{ a: 1, b: 2 }] : []),
    ...(types.has('string') || types.size === 0 ? ['a'] : []),
    ...(types.has('number') || types.has('integer') ? [1] : []),
    ...(types.has('boolean') ? [true] : []),
  ]
  for (const value of values) {
    const [before, after] = [writeParameter(old, value), writeParameter(next, value)]
    if (before === after) continue
    const message = `The style changed: what was written ${before} is now written ${after}.`
    scope.report('breaking', 'style-changed', message, { key: old.style === next.style ? 'explode' : 'style' })
    return
  }
}
