import { isDeepStrictEqual } from 'node:util'
import { asObject, isObject, type JsonObject, setOwn, splitPointer, valueAt } from '../../../contract/json.ts'
import { Problem } from '../../../server/problem.ts'

/** Characters of JSON that one patch may copy. Each copy of the whole would double it. */
const MOST_COPIED = 1024 * 1024

/** Applies a JSON Patch (RFC 6902), wholly or not at all, and changes neither argument. */
export function jsonPatch(target: JsonObject, steps: readonly unknown[]): unknown {
  const holder = { root: structuredClone(target) }
  let copied = 0
  for (const [index, step] of steps.entries()) {
    const refuse = (status: number, why: string): never => {
      throw new Problem(status, `Step ${index + 1} of the patch ${why}.`)
    }
    const { op, value, ...pointers } = asObject(step)
    const pathIn = (member: string): string[] => {
      const pointer = pointers[member]
      const isPointer = typeof pointer === 'string' && /^($|\/)/.test(pointer)
      return isPointer ? ['root', ...splitPointer(pointer)] : refuse(400, `needs a JSON Pointer as its "${member}"`)
    }
    const nowhere = (): never => refuse(409, 'refers to a path that does not exist')
    const read = (path: string[]): unknown => {
      const [parent, name] = [valueAt(holder, path.slice(0, -1)), path.at(-1) as string]
      const found = Array.isArray(parent) && name === 'length' ? undefined : valueAt(parent, [name])
      return found === undefined ? nowhere() : found
    }
    const remove = (path: string[]): unknown => {
      const [found, parent, name] = [read(path), valueAt(holder, path.slice(0, -1)), path.at(-1) as string]
      if (Array.isArray(parent)) parent.splice(Number(name), 1)
      else delete asObject(parent)[name]
      return found
    }
    const add = (path: string[], added: unknown): void => {
      const [parent, name] = [valueAt(holder, path.slice(0, -1)), path.at(-1) as string]
      if (isObject(parent)) setOwn(parent, name, added)
      else if (!Array.isArray(parent) || !/^(-|0|[1-9]\d*)$/.test(name) || Number(name) > parent.length) nowhere()
      else parent.splice(name === '-' ? parent.length : Number(name), 0, added)
    }

    const path = pathIn('path')
    if (value === undefined && /^(add|replace|test)$/.test(String(op))) refuse(400, 'needs a "value"')
    if (op === 'remove' || op === 'replace') remove(path)
    if (op === 'add' || op === 'replace') add(path, structuredClone(value))
    else if (op === 'move') add(path, remove(pathIn('from')))
    else if (op === 'copy') {
      const text = JSON.stringify(read(pathIn('from')))
      copied += text.length
      add(path, copied > MOST_COPIED ? refuse(413, 'copies more than 1 MiB') : JSON.parse(text))
    } else if (op === 'test') {
      if (!isDeepStrictEqual(read(path), value)) refuse(409, 'is a test that fails')
    } else if (op !== 'remove') refuse(400, 'has no known "op"')
  }
  return holder.root
}
