import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { placesOf } from '../support/contracts.ts'
import { folderWith } from '../support/files.ts'
import { corpus, entries } from './requests.ts'

const actions = [
  { target: '$.paths.*.get', update: { 'x-seen': 'get' } },
  // Goes through the whole contract.
  { target: "$..['x-seen']", update: 'twice' },
]

test.for(entries.map(({ entry }) => entry))('an overlay changes every GET of %s, and nothing else', async (entry) => {
  const overlay = join(folderWith({ 'overlay.json': { overlay: '1.0.0', actions } }), 'overlay.json')
  const before = await loadContract(join(corpus, entry))
  const after = await loadContract(join(corpus, entry), { overlays: [overlay] })
  const expected = JSON.parse(JSON.stringify(before.document))
  for (const { get } of Object.values(expected.paths)) if (get) get['x-seen'] = 'twice'
  expect(JSON.parse(JSON.stringify(after.document))).toEqual(expected)
  const warnings = after.warnings.filter(({ code }) => code !== 'overlay-no-match')
  expect(placesOf(warnings).sort()).toEqual(placesOf(before.warnings).sort())
})
