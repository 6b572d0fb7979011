import { load as parse, YAML11_SCHEMA } from 'js-yaml'
import { expect, test } from 'vitest'
import { runCommand } from '../../support/command.ts'
import { openApiFaults } from '../../support/contracts.ts'
import { contractFile } from '../../support/files.ts'

test('RAML is printed as valid OpenAPI, the same in JSON and in YAML of any version, with warnings apart', async () => {
  const file = contractFile(
    '#%RAML 1.0\ntitle: T\nversion: 1.0\ntypes: { A: !include a.raml }\n/a: { get: { oops: } }',
    {
      'a.raml': 'enum: [no, 2027-06-30, 010, "1:30"]',
    },
  )
  const [yaml, json] = await Promise.all([runCommand(['convert', file]), runCommand(['convert', file, '--json'])])
  const document = JSON.parse(json.stdout)
  expect(document).toMatchObject({
    info: { version: '1.0' },
    components: { schemas: { A: { enum: ['no', '2027-06-30', '010', '1:30'] } } },
  })
  expect(await openApiFaults(document)).toEqual([])
  expect(parse(yaml.stdout, { schema: YAML11_SCHEMA })).toEqual(document)
  expect(yaml).toMatchObject({ code: 0, stderr: expect.stringContaining('"oops" has no meaning here') })
})

test('a contract that cannot be read prints nothing and exits with 2', async () => {
  const file = contractFile({ components: { schemas: { A: { $ref: 'gone.yaml' } } } })
  expect(await runCommand(['convert', file])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('gone.yaml'),
  })
})
