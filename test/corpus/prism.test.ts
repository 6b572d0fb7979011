import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { afterAll, expect, test } from 'vitest'
import { mockFile } from '../support/mock.ts'
import { asPrism, mapSchema, readOriginal } from './original-schemas.ts'
import { corpus, entries, requestFor } from './requests.ts'

const ignore = () => {}
const SILENT = { debug: ignore, info: ignore, success: ignore, warn: ignore, error: ignore }
const STATED = ['example', 'examples', 'default', 'enum', 'const']

/** What Prism answers for an operation as it read it itself. Its callbacks are left out, since it would call them. */
function prismAnswer({ callbacks, ...resource }, code, type) {
  const config = { code, mediaTypes: [type], dynamic: false }
  const input = { data: { headers: {} }, validations: [] }
  return asPrism('./mocker/index.js').default({ resource, input, config })(SILENT).right
}

/** The operation with no stated values. What Prism still answers the same is a placeholder, such as "string" or 0. */
function withoutExamples(resource) {
  const copies = new Map()
  const bare = (schema) => mapSchema(schema, (each) => STATED.map((keyword) => delete each[keyword]), copies)
  const strip = (list = []) => list.map((each) => ({ ...each, examples: [], schema: bare(each.schema) }))
  return {
    ...resource,
    __bundled__: Object.fromEntries(
      Object.entries(resource.__bundled__ ?? {}).map(([name, each]) => [name, bare(each)]),
    ),
    responses: resource.responses.map((each) => ({
      ...each,
      contents: strip(each.contents),
      headers: strip(each.headers),
    })),
  }
}

/** Each value of Prism's that comes from the contract, with ours at the same place. */
function* statedValues(theirs, placeholder, ours, pointer) {
  if (isDeepStrictEqual(theirs, placeholder)) return
  if (typeof theirs !== 'object' || theirs === null || Object.keys(theirs).length === 0) yield { pointer, theirs, ours }
  else
    for (const key of Object.keys(theirs))
      yield* statedValues(theirs[key], placeholder?.[key], ours?.[key], `${pointer}/${key}`)
}

/** Each `example` that stands beside a `$ref`, with its field's name. Prism passes over these for the target's. */
async function examplesBesideRefs(files) {
  const found = new Set()
  for (const file of files) {
    JSON.stringify(await new (asPrism('@stoplight/json-schema-ref-parser'))().parse(file), (name, node) => {
      if (node?.$ref && node.example !== undefined) found.add(JSON.stringify([name, node.example]))
      return node
    })
  }
  return found
}

const totals = { responses: 0, values: 0, ownStatus: 0, ownExample: 0 }
afterAll(() => process.stdout.write(`Compared with Prism: ${JSON.stringify(totals)}\n`))

// Prism reads neither RAML nor OpenAPI 3.2.
const readable = entries.filter(({ entry }) => entry.startsWith('openapi/') && !entry.includes('3.2'))

test.for(readable)(
  'wherever Prism alone gives a valid example of $entry, the mock gives the same',
  async ({ entry }) => {
    const file = join(corpus, entry)
    const [{ contract, request }, original] = [await mockFile(file), await readOriginal(file)]
    const resources = await asPrism('./utils/operations.js').getHttpOperationsFromSpec(file)
    expect(resources).toHaveLength(contract.operations.length)
    const besideRefs = await examplesBesideRefs(contract.files)
    const differences = []
    for (const operation of contract.operations) {
      const resource = resources.find(
        ({ method, path }) => method.toUpperCase() === operation.method && path === operation.path,
      )
      const bare = withoutExamples(resource)
      for (const { status, content } of operation.responses.filter((each) => Number(each.status) >= 200)) {
        const type = content.find(({ kind }) => kind === 'json')?.type
        const [theirs, placeholder] = [resource, bare].map((each) => prismAnswer(each, Number(status), type ?? '*/*'))
        if (!theirs || isDeepStrictEqual(theirs, placeholder)) continue
        const { url, headers, ...init } = requestFor(contract, operation)
        const accept = status < 400 && type ? type : '*/*'
        const ours = await request(url, { ...init, headers: { ...headers, accept, prefer: `code=${status}` } })
        const isValid = type && theirs.body !== undefined && !original.errorIn(operation, status, type, theirs.body)
        const values =
          isValid && operation.method !== 'HEAD'
            ? [...statedValues(theirs.body, placeholder?.body, ours.body, 'body')]
            : []
        for (const [name, value] of Object.entries(theirs.headers)) {
          if (value === null || value === placeholder?.headers[name] || name === 'Content-type') continue
          values.push({ pointer: name, theirs: String(value), ours: ours.headers[name.toLowerCase()] })
        }
        totals.responses += Number(values.length > 0)
        totals.values += values.length
        for (const { pointer, theirs, ours } of values.filter((each) => !isDeepStrictEqual(each.theirs, each.ours))) {
          // Where errors share a schema, Prism's 404 says `status: 400`. Ours gives the status that it has.
          if (pointer === 'body/status' && theirs >= 400 && ours === Number(status)) totals.ownStatus++
          else if (besideRefs.has(JSON.stringify([pointer.split('/').at(-1), ours]))) totals.ownExample++
          else
            differences.push(
              `${operation.id} ${status} ${pointer}: ${JSON.stringify(theirs)}, not ${JSON.stringify(ours)}`,
            )
        }
      }
    }
    expect(differences).toEqual([])
  },
)
