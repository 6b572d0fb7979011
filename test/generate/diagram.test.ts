import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadContract } from '../../src/contract/load.ts'
import { diagramOf } from '../../src/generate/diagram.ts'
import { ok } from '../support/api.ts'
import { runCommand } from '../support/command.ts'
import { contractFile, projectRoot } from '../support/files.ts'
import { notesContract } from '../support/notes.ts'

const diagram = async (contract) => diagramOf(await loadContract(contractFile(contract)))

test('resources are states, links are transitions, and x-when is their guard', async () => {
  expect(await diagram(notesContract())).toBe(`stateDiagram-v2
  direction LR
  state "/notes" as listNotes
  state "/notes/{id}" as getNote
  getNote: edit (PUT)
  getNote: publish (POST) if status is draft
  [*] --> listNotes: listNotes
  [*] --> getNote: createNote (POST)<br>patchNote (PATCH)
  getNote --> [*]: deleteNote (DELETE)
  listNotes --> getNote: item
  listNotes --> listNotes: next, prev
  getNote --> getNote
`)
})

test("names from a contract are not read as Mermaid's grammar", async () => {
  const links = { next: { operationId: 'a b', 'x-when': { kind: ['<b>;%%\n"', 'direction TB'] } } }
  const paths = {
    '/a:b': { get: { operationId: 'state', responses: ok({}, { links }) } },
    '/c': { get: { operationId: 'a b', responses: ok() } },
    '/d': { get: { operationId: 'a-b', responses: ok() } },
  }
  const lines = (await diagram({ paths })).split('\n')
  expect(lines).toEqual(expect.arrayContaining(['  state "/a#58;b" as state_', '  state "/d" as a_b']))
  expect(lines).toContain('  state_ --> a_b_: next if kind is #60;b#62;#59;#37;#37;#10;#34; or direction#32;TB')
})

test.for([
  ['spec/words.yaml', []],
  ['spec/shop/openapi.yaml', ['Orders']],
  ['spec/shop/openapi.yaml', [], 'docs/shop-links.md'],
])(
  'the manual shows the diagram of %s with the tags %j as it is now',
  async ([path, tags, page = 'docs/browsing.md']) => {
    const printed = diagramOf(await loadContract(join(projectRoot, path)), tags)
    expect(readFileSync(join(projectRoot, page), 'utf8')).toContain(`\`\`\`mermaid\n${printed}\`\`\``)
  },
)

test('the command names the tags when it is given another', async () => {
  const { code, stdout, stderr } = await runCommand(['diagram', 'spec/shop/openapi.yaml', '--tag', 'Order'])
  expect([code, stdout, stderr]).toEqual([2, '', expect.stringMatching(/no operation has the tag "Order".*Orders/i)])
})
