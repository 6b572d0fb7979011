import { createRequire } from 'node:module'
import { asObject, isObject, type JsonObject } from '../json.ts'

export interface Faker extends JsonObject {
  seed(seed: number): void
  setDefaultRefDate?(date: string): void
}

/** One call of Faker, as an `x-faker` asks for it. */
export interface FakerCall {
  faker: Faker
  call(): unknown
}

/** Prism's users write the names of Faker 6, such as `name.firstName`. Today's is `person.firstName`. */
const PACKAGES = ['@faker-js/faker/locale/en', 'faker-current/locale/en']
const require = createRequire(import.meta.url)
const load = (name: string): Faker => require(name).faker ?? require(name)

/** An `x-faker` is a method's name, or maps that name to its argument or to a list of them. */
export function fakerName(rule: unknown): string {
  return String(isObject(rule) ? Object.keys(rule)[0] : rule)
}

/** Gives nothing where neither version has the method. Each version is loaded at its first use. */
export function fakerCall(rule: unknown): FakerCall | undefined {
  const name = fakerName(rule)
  const args = isObject(rule) ? [rule[name] ?? []].flat() : []
  const [, group, method = ''] = name.match(/^(?:([a-z]+)\.)?([a-z]\w*)$/) ?? []
  if ((!group && method !== 'fake') || method in Object.prototype) return undefined
  // Where both have a method, the current one takes an object of options, and the old one a list.
  for (const each of isObject(args[0]) ? PACKAGES.toReversed() : PACKAGES) {
    const faker = load(each)
    const owner = group ? asObject(faker[group]) : faker
    const found = owner[method]
    if (typeof found === 'function') return { faker, call: () => found.apply(owner, args) }
  }
  return undefined
}

/** The methods of the current version. */
export function fakerNames(): string[] {
  return Object.entries(load(PACKAGES[1] as string)).flatMap(([group, owner]) =>
    Object.entries(asObject(owner)).flatMap(([name, value]) => (typeof value === 'function' ? `${group}.${name}` : [])),
  )
}
