import { compareContracts } from '../../src/diff/compare.ts'
import { loadVersion } from '../../src/diff/revision.ts'
import { contractFile } from '../support/files.ts'

/** The changes between two contracts, each given as YAML, RAML or an object. */
export async function changesOf(old, next, now?) {
  return compareContracts(await loadVersion(contractFile(old)), await loadVersion(contractFile(next)), now)
}

/** Each change as `level code location`. */
export const briefly = (changes) => changes.map(({ level, code, location }) => `${level} ${code} ${location}`.trim())

export const breaksIn = (changes) => changes.filter(({ level }) => level !== 'compatible')

export const json = (schema) => ({ content: { 'application/json': { schema } } })
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
export const OK = { 200: { description: 'OK' } }

/** A contract with the one operation `POST /a`. */
export const posting = (operation, rest = {}) => ({
  paths: { '/a': { post: { responses: OK, ...operation } } },
  ...rest,
})
export const taking = (schema, schemas = {}) => posting({ requestBody: json(schema) }, { components: { schemas } })
export const giving = (schema, schemas = {}) =>
  posting({ responses: { 200: { description: 'OK', ...json(schema) } } }, { components: { schemas } })
