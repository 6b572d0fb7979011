import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, test } from 'vitest'
import { lintContract } from '../../src/contract/lint/lint.ts'
import { loadContract } from '../../src/contract/load.ts'
import { writeContract } from '../../src/contract/publish/write.ts'
import { inForm } from '../../src/contract/schema/forms.ts'
import { validatorFor } from '../../src/contract/schema/validator.ts'
import { generateTypes } from '../../src/generate/handler-types.ts'
import { requestValidator } from '../../src/server/stages/request-validator.ts'
import { compile } from '../generate/compiler.ts'
import { openApiFaults } from '../support/contracts.ts'
import { contractFile, projectRoot } from '../support/files.ts'

const corpus = join(projectRoot, '../shared/corpus')
const manifest = readFileSync(join(corpus, 'MANIFEST.tsv'), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split('\t'))
  .map(([entry, , operations]) => [entry, Number(operations)])

describe.for(manifest)('%s', ([entry, operations]) => {
  let contract

  beforeAll(async () => {
    contract = await loadContract(join(corpus, entry))
  })

  test(`loads with ${operations} operations`, () => {
    expect(contract.operations).toHaveLength(operations)
  })

  test('converts to valid OpenAPI, which reads as the same API', async () => {
    expect(await openApiFaults(JSON.parse(writeContract(contract, 'json')))).toEqual([])
    const again = await loadContract(contractFile(writeContract(contract, 'yaml')))
    expect(again.schemas).toEqual(contract.schemas)
    expect(again.securitySchemes).toEqual(contract.securitySchemes)
    expect(again.operations).toMatchObject(
      contract.operations.map(({ responses, ...rest }) => (responses.length > 0 ? { responses, ...rest } : rest)),
    )
  })

  test('gives types that compile', () =>
    expect(compile({ 'index.ts': generateTypes(contract) })).resolves.toEqual({ 'index.ts': '' }))

  test('builds the validators of every operation', () => {
    const built = new Set()
    const build = (schema, form) => {
      // Large contracts use one schema in hundreds of places, and it compiles the same in each.
      const key = form + JSON.stringify(schema)
      if (built.has(key)) return
      built.add(key)
      const validate =
        form === 'request'
          ? requestValidator(inForm(contract.schemas, schema, form))
          : validatorFor(contract.schemas, schema, form)
      expect(validate({})).toBeInstanceOf(Array)
    }
    for (const { parameters, body, responses } of contract.operations) {
      for (const { schema } of [...parameters, ...(body?.content ?? [])]) build(schema, 'request')
      for (const { schema } of responses.flatMap(({ content, headers }) => [...content, ...headers]))
        build(schema, 'response')
    }
  })

  test('is linted without an error, and every finding is at a line of its own files', async () => {
    for (const { severity, position } of await lintContract(join(corpus, entry))) {
      expect(severity).not.toBe('error')
      expect(contract.files).toContain(position.file)
      expect(position.excerpt).not.toBe('')
    }
  })
})
