import { readFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { writeContract } from '../../src/contract/publish/write.ts'
import { fails } from '../../src/diff/change.ts'
import { compareContracts } from '../../src/diff/compare.ts'
import { loadVersion } from '../../src/diff/revision.ts'
import { contractFile, projectRoot } from '../support/files.ts'

const shared = join(projectRoot, '../shared')
const rowsOf = (file) =>
  readFileSync(join(shared, file), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'))

const sent = (value) => ({ example: { value, acceptedBy: 'old' } })
const received = (value) => ({ example: { value, acceptedBy: 'new' } })

/** The pairs that oasdiff calls compatible, by the name of the new file, each with what shows that it breaks. */
const DISAGREEMENTS = {
  // Any request without a token.
  'api_security_added_revision.yaml': { code: 'security-changed', message: expect.stringContaining('from none to') },
  // `name` is required now, although it is not declared.
  'request-new-required-prop-revision.yaml': sent({}),
  // The required field `test` is writeOnly now, so a response lacks it.
  'write-only-changed-revision.yaml': received({ name: expect.any(String) }),
  // Without the discriminator this matches both branches of the oneOf.
  'request_property_discriminator_added_base.yaml': sent({ petType: 'cat' }),
  // Without the discriminator a dog may pass as a Cat, whose breed can be anything.
  'response_property_discriminator_added_base.yaml': received({ petType: 'dog', breed: expect.any(String) }),
  // The tag "cat" has become "cats".
  'request_property_discriminator_mapping_changed.yaml': sent({ petType: 'cat' }),
  'response_property_discriminator_mapping_changed.yaml': received({ petType: 'cats' }),
  // An XML element with a child is no string.
  'request_xml_type_compatible_revision.yaml': sent({ extra: 'text' }),
}

describe("oasdiff's pairs", () => {
  const pairs = rowsOf('changes/pairs.tsv')

  test.for(pairs)('%s to %s', async ([old, next, verdict]) => {
    const [before, after] = await Promise.all([old, next].map((file) => loadVersion(join(shared, 'changes', file))))
    const breaks = compareContracts(before, after).filter(fails)
    const proof = DISAGREEMENTS[basename(next)]
    if (proof) expect(breaks).toContainEqual(expect.objectContaining({ level: 'breaking', ...proof }))
    else expect(breaks.length > 0 ? 'yes' : 'no').toBe(verdict)
  })

  test('at least 90% agree', () => {
    const agreed = pairs.filter(([, next]) => !DISAGREEMENTS[basename(next)])
    expect(agreed.length / pairs.length).toBeGreaterThanOrEqual(0.9)
  })
})

/** The same meaning in other words, so that no schema is skipped for being written alike. */
function reworded(document) {
  const { schemas = {} } = document.components ?? {}
  for (const schema of Object.values(schemas)) {
    if (schema.type === 'object' && !schema.nullable && !schema.$ref) schema.minProperties ??= 0
  }
  return document
}

describe.for(rowsOf('corpus/MANIFEST.tsv'))('%s', ([entry]) => {
  test('does not differ from what `convert` makes of it, even when that is reworded', {
    timeout: 120_000,
  }, async () => {
    const contract = await loadVersion(join(shared, 'corpus', entry))
    const converted = await loadVersion(contractFile(writeContract(contract, 'yaml')))
    expect(compareContracts(contract, converted)).toEqual([])
    expect(compareContracts(converted, contract)).toEqual([])
    const other = await loadVersion(contractFile(JSON.stringify(reworded(JSON.parse(writeContract(contract, 'json'))))))
    expect(compareContracts(contract, other)).toEqual([])
  })
})
