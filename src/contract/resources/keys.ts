import type { Operation, Parameter, Schema } from '../model.ts'
import { splitTemplate, templateNames } from '../path-template.ts'
import { type Shape, shapeOf } from '../schema/shape.ts'
import { plainName } from './collections.ts'
import type { Described, Parent, Resource } from './model.ts'
import { fieldNamed, isScalar, keyField, namesAnother, shapeAt, singular } from './names.ts'
import { isSameItem, schemaOf } from './payloads.ts'

export function keyParameter({ path, parameters }: Operation): Parameter | undefined {
  const name = templateNames(path).at(-1)
  return parameters.find((parameter) => parameter.in === 'path' && parameter.name === name)
}

export function nounsOf(name: string, shape: Shape | undefined): string[] {
  return shape?.name ? [name, shape.name] : [name]
}

/** The field that the last parameter of an item's path stands for. Some keep it a level down, as in `metadata.name`. */
export function keyOf(shape: Shape, name: string, onItem: Operation): string[] | undefined {
  const parameter = keyParameter(onItem)?.name ?? 'id'
  const own = keyField(scalarsOf(shape), parameter, nounsOf(name, shape))
  if (own) return [own]
  const holder = fieldNamed(shape, ['metadata', 'meta', 'sys'])
  const inner = holder && fieldNamed(shape.member(holder), [parameter])
  return holder && inner ? [holder, inner] : undefined
}

/**
 * What tells items apart where the path names no field for certain. If items are only ever put at their own address,
 * a parameter such as `{shopKey}` is kept beside the item, so that it overwrites none of its fields.
 */
export function fallbackKey(shape: Shape, name: string, onItem: Operation | undefined, isPosted: boolean): string[] {
  const [parameter, nouns] = [(onItem && keyParameter(onItem)?.name) ?? 'id', nounsOf(name, shape)]
  if (!isPosted && namesAnother(parameter, nouns)) return [parameter]
  const ending = keyField(scalarsOf(shape), parameter, [parameter])
  return [ending ?? fieldNamed(shape, ['id', 'uuid', ...nouns.map((noun) => `${noun}Id`)]) ?? parameter]
}

function scalarsOf(shape: Shape): string[] {
  return [...shape.properties].filter(([, field]) => isScalar(field)).map(([name]) => name)
}

export function keySchemaOf(contract: Described, shape: Shape, key: string[], onItem: Operation | undefined): Schema {
  const field = shapeAt(shape, key)
  const inPath = (onItem && keyParameter(onItem)?.schema) ?? {}
  // A path is text, so contracts often call an id a string there and an integer in the body, or the reverse.
  const { types } = shapeOf(contract.schemas, inPath)
  const agree = field.types.size === 0 || field.types.has('string') === types.has('string')
  return { allOf: [schemaOf(field), agree ? inPath : {}] }
}

/** `resourceAt` gives the resource whose item has a path. `stated` is the field that holds the nearest parent's id. */
export function parentsOf(
  { collectionPath, entity }: Resource,
  resourceAt: (itemPath: string) => Resource | undefined,
  stated: string | undefined,
): Parent[] {
  const texts = splitTemplate(collectionPath).filter((_, place) => place % 2 === 0)
  return templateNames(collectionPath).map((parameter, index, all) => {
    const before = texts.slice(0, index + 1).join('{}')
    const [path, resource] = [before.replace(/\/$/, ''), resourceAt(`${before}{}`)]
    if (!entity || (stated && index === all.length - 1)) return { path, resource, foreignKey: stated }
    const parent = resource?.entity
    const noun = plainName(singular(path.split('/').at(-1) ?? ''))
    const names = [
      parameter,
      ...(noun ? [`${noun}Id`, `${noun}${parent?.key.at(-1)}`] : []),
      `${parent?.shape.name}Id`,
      ...(parent && isSameItem(parent.shape, entity.shape) ? ['parentId'] : []),
    ]
    // `/articles/{id}/comments` must not write the article's id into a comment's `id`, nor its name into `name`.
    const isGeneric =
      parent?.key.join() === parameter ? !/.id$/i.test(parameter) : /^(key|name|slug|code)$/.test(parameter)
    const own = [entity.key.join(), 'id', isGeneric ? parameter : ''].map(plainName)
    const field = fieldNamed(
      entity.shape,
      names.filter((name) => !own.includes(plainName(name))),
    )
    return { path, resource, foreignKey: field && isScalar(entity.shape.member(field)) ? field : undefined }
  })
}
