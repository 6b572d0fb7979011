import pluralize from 'pluralize'
import type { Shape } from '../schema/shape.ts'
import { plainName } from './collections.ts'

export const { singular, plural } = pluralize

/** The first of the wanted names that is among the fields, whatever its case and punctuation. */
export function findName(fields: Iterable<string>, wanted: readonly string[]): string | undefined {
  const all = [...fields]
  const plain = all.map(plainName)
  for (const name of wanted) {
    const found = all[plain.indexOf(plainName(name))]
    if (found) return found
  }
  return undefined
}

export function fieldNamed(shape: Shape, wanted: readonly string[]): string | undefined {
  return findName(shape.properties.keys(), wanted)
}

export function isScalar({ types }: Shape): boolean {
  return !types.has('object') && !types.has('array')
}

export function shapeAt(shape: Shape, path: readonly string[]): Shape {
  return path.reduce((outer, name) => outer.member(name), shape)
}

/** Whether a parameter such as `shopKey` starts with the name of something else than these nouns. */
export function namesAnother(parameter: string, nouns: readonly string[]): boolean {
  const owner = plainName(parameter.match(/^(.+?)(?:[-_][a-z]+|(?<=[a-z])[A-Z][a-zA-Z]*)$/)?.[1] ?? '')
  return owner !== '' && !nouns.map(plainName).some((noun) => noun && (noun.includes(owner) || owner.includes(noun)))
}

/** The field that a path parameter stands for: `{petName}` means `petName` or `name`, and `{id}` may mean `petId`. */
export function keyField(fields: readonly string[], parameter: string, nouns: readonly string[]): string | undefined {
  const plain = plainName(parameter)
  const endings = namesAnother(parameter, nouns)
    ? []
    : fields.filter((field) => plain.endsWith(plainName(field) || '/'))
  const prefixed = (suffix: string): string[] => nouns.map((noun) => noun + suffix)
  const ids = /id$/.test(plain) ? ['id', 'uuid', ...prefixed('Id'), 'uid'] : []
  return findName(fields, [parameter, ...endings.sort((a, b) => b.length - a.length), ...prefixed(parameter), ...ids])
}
