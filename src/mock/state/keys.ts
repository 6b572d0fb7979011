import type { Operation, Parameter } from '../../contract/model.ts'
import { splitTemplate, templateNames } from '../../contract/path-template.ts'
import { plainName } from '../../contract/resources/collections.ts'
import type { Shape } from '../../contract/schema/shape.ts'
import { isSame } from './likeness.ts'
import type { Parent, Shelf } from './model.ts'
import { isScalar, memberNamed, singular } from './names.ts'

export function keyParameter(operation: Operation): Parameter | undefined {
  const name = templateNames(operation.path).at(-1)
  return operation.parameters.find((parameter) => parameter.in === 'path' && parameter.name === name)
}

/** `{petName}` means `petName`, or else `name`, or else `id`. Some keep it a level down, as in `metadata.name`. */
export function keyOf(shape: Shape, noun: string, onItem: Operation | undefined): string[] {
  const parameter = (onItem && keyParameter(onItem)?.name) ?? 'id'
  const scalars = [...shape.properties].filter(([, member]) => isScalar(member)).map(([name]) => name)
  const endings = scalars.filter((name) => plainName(name) && plainName(parameter).endsWith(plainName(name)))
  const names = [...endings.sort((a, b) => b.length - a.length), `${singular(noun)}${parameter}`, 'id', 'uuid']
  const own = memberNamed(shape, [...names, `${singular(noun)}Id`, `${shape.name}Id`])
  if (own) return [own]
  const holder = memberNamed(shape, ['metadata', 'meta', 'sys'])
  const inner = holder && memberNamed(shape.member(holder), [parameter])
  return holder && inner ? [holder, inner] : [parameter]
}

export function parentsOf({ path, kind }: Shelf, shelves: Map<string, Shelf>): Parent[] {
  const parts = splitTemplate(path)
  return templateNames(path).map((parameter, index) => {
    const before = parts.slice(0, 2 * index + 1).filter((_, place) => place % 2 === 0)
    const above = before.join('{}').replace(/\/$/, '')
    const shelf = shelves.get(above)
    const noun = singular(above.split('/').at(-1) ?? '')
    const names = [parameter, `${noun}Id`, `${noun}${shelf?.kind.key.at(-1)}`, `${shelf?.kind.shape.name}Id`]
    // `/articles/{id}/comments` must not write the article's id into a comment's `id`, nor its name into `name`.
    const own = [
      kind.key.join(),
      shelf?.kind.key.join() === parameter && !/.id$/i.test(parameter) ? parameter : '',
      'id',
    ]
    const usable = [...names, ...(shelf && isSame(shelf.kind.shape, kind.shape) ? ['parentId'] : [])].filter(
      (name) => !own.some((taken) => plainName(taken) === plainName(name)),
    )
    const member = memberNamed(kind.shape, usable)
    const foreignKey = member !== undefined && isScalar(kind.shape.member(member)) ? member : undefined
    return { identity: shelf?.kind ?? above, shelf, foreignKey }
  })
}
