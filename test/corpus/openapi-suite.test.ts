import { readdirSync } from 'node:fs'
import { basename, join } from 'node:path'
import { expect, test } from 'vitest'
import { lintContract } from '../../src/contract/lint/lint.ts'
import { projectRoot } from '../support/files.ts'

const suites = join(projectRoot, '../shared/suites')
const filesIn = (kind) =>
  ['openapi-3.1', 'openapi-3.2'].flatMap((suite) =>
    readdirSync(join(suites, suite, kind)).map((file) => join(suite, kind, file)),
  )

/** Many of the files have no operations, so only the code that is about the file's own error counts. */
const CODES = {
  'invalid_schema_types.yaml': 'bad-schema',
  'no_containers.yaml': 'no-operations',
  'unknown_container.yaml': 'unknown-key',
  'xml-attr-exclusion.yaml': 'unknown-key',
  'xml-wrapped-exclusion.yaml': 'unknown-key',
}

test.for(filesIn('fail'))('%s is reported', async (file) => {
  const findings = await lintContract(join(suites, file))
  expect(findings.map(({ code }) => code)).toContain(CODES[basename(file)] ?? 'invalid-openapi')
})

test.for(filesIn('pass'))('%s has no error and is not called invalid', async (file) => {
  const findings = await lintContract(join(suites, file))
  const alarms = findings.filter(
    ({ severity, code }) => severity === 'error' || /^(invalid-openapi|unknown-key)$/.test(code),
  )
  // That file refers to another host, which is never called.
  const expected = basename(file) === 'security-scheme-object-examples.yaml' ? ['remote-ref'] : []
  expect(alarms.map(({ code }) => code)).toEqual(expected)
})
