import { join } from 'node:path'
import { expect, test } from 'vitest'
import { accept, readAcceptances } from '../../src/diff/accepted.ts'
import { asAnnotations } from '../../src/diff/output/github.ts'
import { asMarkdown } from '../../src/diff/output/markdown.ts'
import { asText } from '../../src/diff/output/text.ts'
import { folderWith } from '../support/files.ts'
import { changesOf, taking } from './comparing.ts'

const place = (file) => ({ file, line: 3, column: 5, excerpt: '' })
const change = (more = {}) => ({
  id: '000000000123',
  level: 'breaking',
  code: 'value-removed',
  operation: 'GET /a',
  location: 'query parameter q',
  message: 'Gone.',
  old: place('main:spec/api.yaml'),
  new: place('/repo/spec/a,b.yaml'),
  ...more,
})
const entriesOf = (text) => readAcceptances(join(folderWith({ 'accepted.yaml': text }), 'accepted.yaml'))

test("a contract's text stays text in each format", () => {
  const odd = [
    change({ message: '100% <b>@team</b>\n::stop-commands::x \x1b[2J', example: { value: '`a`', acceptedBy: 'old' } }),
  ]
  expect(asText(odd)).toContain('100% <b>@team</b> ::stop-commands::x  [2J\n')
  expect(asMarkdown(odd)).toContain(
    '100% `<b>@team</b>` `::stop-commands::x`  `[2J`\n  - Valid before, and rejected now: `` "`a`" ``',
  )
  expect(asAnnotations(odd, '/repo').split('\n')).toEqual([
    expect.stringMatching(
      /^::error file=spec\/a%2Cb.yaml,line=3,col=5,title=Breaking change \(value-removed\)::GET \/a.*100%25 /,
    ),
    '1 change: 1 breaking.',
  ])
})

test('an annotation names the path within a revision, and an accepted break is a notice', () => {
  expect(asAnnotations([change({ new: place('HEAD:spec/api.yaml'), accepted: 'Why' })], '/repo')).toMatch(
    /^::notice file=spec\/api.yaml,.*Reason: Why/,
  )
})

test('a changelog fits in a comment on a pull request, and says what it leaves out', () => {
  const text = asMarkdown(Array.from({ length: 2000 }, () => change()))
  expect(text.length).toBeLessThan(65_536)
  expect(text).toContain(`There are ${2000 - text.match(/Gone/g).length} more.`)
})

test('an entry accepts the breaks that have all that it names, and an unused one is pointed out', () => {
  const entries = entriesOf(`- { id: 000000000123, reason: One }
- { operation: GET /b, code: value-removed, reason: Two }
- { location: nowhere, reason: Three }`)
  const others = [
    change({ id: 'b', operation: 'GET /b' }),
    change({ id: 'c', operation: 'GET /b', code: 'type-changed' }),
  ]
  const { changes, warnings } = accept([change(), ...others], entries)
  expect(changes.map(({ accepted }) => accepted)).toEqual(['One', 'Two', undefined])
  expect(warnings).toMatchObject([{ position: { line: 3 } }])
})

test.for([
  ['- id: abc', 'This entry has no reason.'],
  ['- { code: type-changed, reason: All }', 'This entry has no id, operation or location.'],
  ['- { id: abc, reson: Why }', 'Did you mean "reason"?'],
  ['- { id: abc, code: type-change, reason: Why }', 'Did you mean "type-changed"?'],
  ['id: abc', 'This must be a list'],
])('%s is refused', ([text, message]) => {
  expect(() => entriesOf(text)).toThrow(message)
})

test('a file with only a comment accepts nothing', () => {
  expect(entriesOf('# None yet.\n')).toEqual([])
})

test('an id outlasts moved lines, but not a further change', async () => {
  const idOf = async (next) => (await changesOf(taking({ type: 'string' }), next))[0].id
  const first = await idOf(taking({ type: 'string', maxLength: 5 }))
  expect(await idOf(taking({ description: 'Moved', type: 'string', maxLength: 5 }))).toBe(first)
  expect(await idOf(taking({ type: 'string', maxLength: 4 }))).not.toBe(first)
})
