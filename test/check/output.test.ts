import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parseXml } from '@rgrove/parse-xml'
import { expect, test } from 'vitest'
import { check, formatReport } from '../../src/check/index.ts'
import { FAULTS, WARNINGS } from '../../src/check/rules.ts'
import { projectRoot } from '../support/files.ts'
import { oneGet } from './contracts.ts'
import { checkNotes, NOTES } from './notes-server.ts'
import { checkPlain, plainServer } from './plain-server.ts'

const elements = (node, name) => node.children.filter((child) => child.name === name)
const suiteOf = (report) => elements(parseXml(formatReport(report, 'junit')).root, 'testsuite')[0]

test('the text names each fault with its curl line, then what was left out, and ends with the maturity', async () => {
  const { report, url } = await checkNotes('query maximum not enforced', { write: false })
  expect(formatReport(report)).toBe(`Notes at ${url}

FAULT invalid-accepted  GET /notes (listNotes)
  A request with the query parameter limit above its maximum, 50 got 200. [the contract]
  curl -i '${url}/notes?limit=51' -H 'accept: application/json' -H "authorization: $AUTHORIZATION"

Not exercised
  createNote, replaceNote, deleteNote
    It needs --write.

5 operations: 1 passed, 1 failed, 3 not exercised.
1 fault, 0 warnings in ${report.requests} requests, with seed 1.

Richardson maturity level 3
  Level 1: resources have addresses of their own, on 2 paths.
  Level 2: it returns GET, and rejects invalid requests with 400, 404.
  Level 3: 2 of 2 reads offer links to other resources or to actions.
`)
})

test('JUnit has a case for each operation, and skips what was not exercised', async () => {
  const suite = suiteOf((await checkNotes('missing header', { write: false })).report)
  expect(suite.attributes).toMatchObject({ tests: '5', failures: '1', skipped: '3' })
  const outcomes = elements(suite, 'testcase').map(({ attributes, children }) => [attributes.name, children[1]?.name])
  expect(outcomes.slice(0, 3)).toEqual([
    ['GET /notes (listNotes)', 'failure'],
    ['POST /notes (createNote)', 'skipped'],
    ['GET /notes/{id} (getNote)', undefined],
  ])
})

test('a server’s words stay text in XML and on a terminal', async () => {
  const { report } = await checkPlain(oneGet(), () => [500, { message: '</failure>&"\u001b[2J\0\ud800' }])
  const [failure] = elements(elements(suiteOf(report), 'testcase')[0], 'failure')
  expect(failure.attributes.message).toContain('(</failure>&"\uFFFD[2J\uFFFD\uFFFD)')
  expect(formatReport(report)).not.toContain('\u001b')
})

test.each([
  [{ url: 'localhost:3000' }, 'must start with http://'],
  [{ url: 'http://ada:secret@127.0.0.1' }, 'not in the URL'],
  [{ url: 'http://127.0.0.1/?key=1' }, '--query'],
  [{ headers: { Authorization: 'a\nb' } }, 'The header Authorization has'],
  [{ headers: { Authorization: undefined } }, 'has no value'],
  [{ only: ['getNot'] }, 'Did you mean "getNote"?'],
  [{ exclude: ['*'] }, 'no operation to check'],
  [{ values: { 'createNote.titel': 'a' } }, 'Did you mean "createNote.title"?'],
  [{ values: { tags: '[1,' } }, 'is not valid JSON'],
  [{ values: { 'If-Match': 'a\nb' } }, 'a header cannot carry'],
  [{ timeout: 0 }, 'The timeout must be'],
])('%j is refused before anything is sent', async (options, message) => {
  const { url, requests } = await plainServer(() => [200])
  await expect(check({ contract: NOTES, url, ...options })).rejects.toMatchObject({
    name: 'SetupError',
    message: expect.stringContaining(message),
  })
  expect(requests).toEqual([])
})

test('the manual lists every rule', () => {
  const manual = readFileSync(join(projectRoot, 'docs/check.md'), 'utf8')
  expect(Object.keys({ ...FAULTS, ...WARNINGS }).filter((code) => !manual.includes(`| \`${code}\` |`))).toEqual([])
})
