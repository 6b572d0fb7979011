import type { Report } from '../findings.ts'
import { asList, asObject, type JsonObject, setOwn } from '../json.ts'
import { refName, schemaRef } from '../schema/tree.ts'
import { isReference } from './dereference.ts'

/**
 * A schema that a discriminator does not map goes by its name. Where bundling had to change that name, this maps the
 * name that the contract gave it, since that is what clients send.
 */
export function keepDiscriminatorValues(
  holders: JsonObject[],
  schemas: JsonObject,
  givenNames: ReadonlyMap<string, string>,
  report: Report,
): void {
  for (const holder of givenNames.size > 0 ? holders : []) {
    const discriminator = asObject(holder.discriminator)
    const mapping = { ...asObject(discriminator.mapping) }
    const choices = choicesOf(holder, schemas)
    const isMapped = (name: string): boolean =>
      holders.some(
        (each) =>
          Object.values(asObject(asObject(each.discriminator).mapping)).includes(schemaRef(name)) &&
          (each === holder || reachedFrom(schemas[name], schemas, ['allOf']).has(each)),
      )
    for (const name of choices) {
      const given = givenNames.get(name)
      if (given === undefined || isMapped(name)) continue
      if (Object.hasOwn(mapping, given) || (choices.includes(given) && !isMapped(given))) {
        const message = `Two schemas of this discriminator are called "${given}", so the second gets the value "${name}".`
        report.warn('bad-discriminator', [holder, 'discriminator'], message, 'Give each its value under `mapping`.')
        continue
      }
      setOwn(mapping, given, schemaRef(name))
      discriminator.mapping = mapping
    }
  }
}

/** The names of the schemas that a discriminator chooses among. */
function choicesOf(holder: JsonObject, schemas: JsonObject): string[] {
  const extendsHolder = (name: string): boolean =>
    schemas[name] !== holder && reachedFrom(schemas[name], schemas, ['allOf']).has(holder)
  if (!holder.oneOf && !holder.anyOf) return Object.keys(schemas).filter(extendsHolder)
  const namesAmong = (nodes: unknown[]): string[] => nodes.filter(isReference).map(({ $ref }) => refName($ref))
  const nested = namesAmong([...reachedFrom(holder, schemas, ['oneOf', 'anyOf'])]).filter(extendsHolder)
  return [...new Set([...namesAmong(asList(holder.oneOf ?? holder.anyOf)), ...nested])]
}

function reachedFrom(start: unknown, schemas: JsonObject, keywords: string[]): Set<unknown> {
  const reached = new Set([start])
  for (const node of reached) {
    if (isReference(node)) reached.add(schemas[refName(node.$ref)])
    for (const inner of keywords.flatMap((keyword) => asList(asObject(node)[keyword]))) reached.add(inner)
  }
  return reached
}
