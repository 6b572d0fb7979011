import { basename, join } from 'node:path'
import { Validator } from '@seriousme/openapi-schema-validator'
import { ContractError } from '../../src/contract/findings.ts'
import { loadContract } from '../../src/contract/load.ts'
import { validatorFor } from '../../src/contract/schema/validator.ts'
import { contractFile, folderWith } from './files.ts'

/** Loads YAML, RAML or an object, with other files beside it. */
export const load = (contract, otherFiles, options) => loadContract(contractFile(contract, otherFiles), options)

/** Loads the first of these files, which may hold bytes. */
export const loadFiles = (files) => loadContract(join(folderWith(files), Object.keys(files)[0]))

/** Each finding as `file:line code`. */
export const placesOf = (findings) =>
  findings.map(({ code, position }) => `${basename(position.file)}:${position.line} ${code}`)

/** The error of a contract that must not load, with the `places` of its findings. */
export async function refusal(loading) {
  const error = await loading.then(
    () => new Error('The contract loaded.'),
    (thrown) => thrown,
  )
  if (!(error instanceof ContractError)) throw error
  return { message: error.message, places: placesOf(error.findings) }
}

/** Those of the values that fit a schema of the contract, which is given by its name or itself. */
export function fitting({ schemas }, schema, values, form = 'request') {
  const validate = validatorFor(schemas, typeof schema === 'string' ? schemas[schema] : schema, form)
  return values.filter((value) => validate(value).length === 0)
}

export const operationOf = ({ operations }, route) =>
  operations.find(({ method, path }) => `${method} ${path}` === route)

const validator = new Validator()

/** What the official JSON Schemas of OpenAPI find wrong with a document, and its references to nothing. */
export async function openApiFaults(document) {
  // The validator takes even a property that is called `$ref` for a reference.
  const text = JSON.stringify(document).replaceAll('"$ref":{', '"ref":{')
  const { valid, errors } = await validator.validate(JSON.parse(text))
  return valid ? [] : [errors].flat()
}
