/**
 * A name for an operation that has none: `GET /users/{id}/orders` is `getUsersByIdOrders`.
 * It depends on the method and path alone, so adding or moving other operations does not change it.
 */
export function inventOperationId(method: string, path: string): string {
  const words = path.replaceAll('{', '/by/').match(/[\p{L}\p{N}]+/gu) ?? ['root']
  return method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('')
}

export function unusedName(wish: string, taken: Pick<ReadonlySet<string>, 'has'>): string {
  let name = wish
  for (let count = 2; taken.has(name); count++) name = `${wish}${count}`
  return name
}
