import { expect, test } from 'vitest'
import { Problem } from '../../src/server/problem.ts'
import { matchesIn, readProjectFile, sourcesIn } from '../support/sources.ts'

const sources = sourcesIn('src', 'templates/client')
const rows = [...readProjectFile('docs/errors.md').matchAll(/^\| ([\d, ]+) \| `([a-z-]+)` \|/gm)]
const listed = rows.map(([, , name]) => name).sort()

/** Logged when the client has gone, and never sent. */
const CLIENT_LEFT = '499'
/** Each is sent only with a type of its own. */
const NEVER_PLAIN = ['gone']

test('docs/errors.md lists exactly the problem types that the source can send', () => {
  const named = matchesIn(sources, /(?:problemType|localFailure)\(\s*'([a-z-]+)'/g, /urn:specbound:problem:([a-z-]+)/g)
  const statuses = matchesIn(
    sources,
    /\b(?:new Problem|refusal|refuse|unread)\(\s*([45]\d\d)\b/g,
    /\b(?:status =|new Problem\()[^\n,]*\? ([45]\d\d) : [45]\d\d\b/g,
    /\b(?:status =|new Problem\()[^\n,]*\? [45]\d\d : ([45]\d\d)\b/g,
  )
  const ofStatuses = statuses
    .filter((status) => status !== CLIENT_LEFT)
    .map((status) => new Problem(Number(status)).type.split(':').at(-1))
    .filter((name) => !NEVER_PLAIN.includes(name))
  expect(listed).toEqual([...new Set([...named, ...ofStatuses])].sort())
})

test('no problem type has a computed name, which the comparison would miss', () => {
  const computing = sources.filter(({ text }) => /problemType\((?!')/.test(text))
  expect(computing.map(({ path }) => path)).toEqual(['src/server/problem.ts'])
})
