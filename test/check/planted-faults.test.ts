import { describe, expect, test } from 'vitest'
import { FAULTS } from '../../src/check/rules.ts'
import { checkNotes } from './notes-server.ts'
import { codes, results } from './plain-server.ts'

describe('a faultless server', () => {
  test.each([1, 2, 3, 'text'])('raises no alarm with the seed %s', async (seed) => {
    const { report } = await checkNotes(undefined, { seed, requireAll: true })
    expect(report).toMatchObject({ ok: true, faults: [], warnings: [], leftBehind: [], maturity: { level: 3 } })
    expect(new Set(Object.values(results(report)))).toEqual(new Set(['passed']))
  })
})

/** The fault, its code, the operation that has it, and what the message says. */
const PLANTED = [
  ['crash at a boundary', 'server-error', 'listNotes', /page of 50 got 500 \(Index out/],
  ['crash on a quote', 'server-error', 'createNote', /\/title in the body containing quotes/],
  ['crash on malformed JSON', 'server-error', 'createNote', /not JSON/],
  ['crash on an unknown id', 'server-error', 'getNote', /unknown id/],
  ['connection cut', 'no-answer', 'getNote', /connection cut/],
  ['PUT not routed', 'missing-operation', 'replaceNote', /405/],
  ['undeclared status', 'undeclared-status', 'listNotes', /203. Declared: 200, 400/],
  ['undeclared media type', 'undeclared-media-type', 'listNotes', /text\/html/],
  ['declared type refused', 'media-type-refused', 'getNote', /text\/plain/],
  ['malformed JSON', 'bad-body', 'listNotes', /not well-formed JSON/],
  ['wrong type in a body', 'bad-body', 'listNotes', /\/items\/0\/stars must be integer, and is "1"/],
  ['missing member in a body', 'bad-body', 'listNotes', /stars is required/],
  ['missing header', 'bad-header', 'listNotes', /x-total .* missing/],
  ['wrong type in a header', 'bad-header', 'listNotes', /must be integer/],
  ['required not enforced', 'invalid-accepted', 'createNote', /\/title in the body left out/],
  ['type not enforced', 'invalid-accepted', 'createNote', /\/title in the body of the wrong type/],
  ['null not refused', 'invalid-accepted', 'createNote', /\/title in the body null/],
  ['minLength not enforced', 'invalid-accepted', 'createNote', /under its minLength, 1/],
  ['maxLength off by one', 'invalid-accepted', 'createNote', /over its maxLength, 120/],
  ['integer not enforced', 'invalid-accepted', 'createNote', /not a whole number/],
  ['minimum off by one', 'invalid-accepted', 'createNote', /below its minimum, 0/],
  ['maximum off by one', 'invalid-accepted', 'createNote', /above its maximum, 5/],
  ['enum not enforced', 'invalid-accepted', 'createNote', /outside its allowed values/],
  ['pattern not enforced', 'invalid-accepted', 'createNote', /not matching its pattern/],
  ['maxItems off by one', 'invalid-accepted', 'createNote', /over its maxItems, 3/],
  ['uniqueItems not enforced', 'invalid-accepted', 'createNote', /an item twice/],
  ['unknown member accepted', 'invalid-accepted', 'createNote', /unknown field/],
  ['query maximum not enforced', 'invalid-accepted', 'listNotes', /query parameter limit above its maximum/],
  ['required header not enforced', 'invalid-accepted', 'replaceNote', /header if-match left out/],
  ['open GET', 'unsecured', 'getNote', /200 without credentials/],
  ['open DELETE', 'unsecured', 'deleteNote', /204 without credentials/],
  ['401 without a challenge', 'missing-challenge', 'createNote', /WWW-Authenticate/],
  ['405 without Allow', 'missing-allow', 'listNotes', /no Allow/],
  ['created and not stored', 'created-missing', 'createNote', /GET \/v1\/notes\/\d+ then returned 404/],
  ['wrong Location', 'created-missing', 'createNote', /GET \/v1\/note\/\d+ then returned 404/],
  ['deleted and still there', 'deleted-present', 'deleteNote', /still returned 200/],
  ['deleted and still listed', 'deleted-present', 'deleteNote', /list still contains/],
  ['unquoted ETag', 'bad-etag', 'getNote', /double quotes/],
  ['ETag that never changes', 'etag-unchanged', 'getNote', /changed after PUT/],
  ['no 304', 'if-none-match-ignored', 'getNote', /200, not 304/],
  ['304 for any ETag', 'false-not-modified', 'getNote', /another ETag/],
  ['bare 304', 'incomplete-not-modified', 'getNote', /etag, vary/],
  ['stale PUT accepted', 'stale-if-match-accepted', 'replaceNote', /200, not 412/],
  ['stale DELETE accepted', 'stale-if-match-accepted', 'deleteNote', /204, not 412/],
  ['current ETag refused', 'current-if-match-refused', 'replaceNote', /412/],
  ['key ignored', 'idempotency-key-ignored', 'createNote', /second resource/],
  ['key replayed and run again', 'idempotency-key-ignored', 'createNote', /second resource/],
  ['dead link in a body', 'dead-link', 'listNotes', /"collection" leads to \/v1\/all/],
  ['dead link in a header', 'dead-link', 'listNotes', /"help" leads to \/v1\/help/],
  ['pages that repeat', 'page-repeats', 'listNotes', /Pages 1 and 2 both contain the item 2/],
  ['pages that skip', 'page-skips', 'listNotes', /the item 3/],
  ['cursor that loses ties', 'page-skips', 'listNotes', /Pagination skips the item/],
  ['last page lost', 'page-skips', 'listNotes', /Pagination skips the item/],
  ['HEAD not routed', 'head-differs', 'listNotes', /status of HEAD is 404/],
  ['HEAD of another length', 'head-differs', 'getNote', /content-length of HEAD is 2/],
  ['HEAD with a body', 'forbidden-body', 'listNotes', /HEAD has a body/],
]

describe('a server with one fault', () => {
  test.each(PLANTED)('%s is reported once, as %s', async (fault, code, operation, message) => {
    const { report } = await checkNotes(fault)
    expect(report.faults).toMatchObject([{ code, message: expect.stringMatching(message) }])
    expect(report.faults[0].operations[0]).toBe(operation)
    expect(results(report)[operation]).toBe('failed')
    expect(report.ok).toBe(false)
  })

  test('every kind of fault is planted', () => {
    // Those that need two users are planted in two-users.test.ts.
    const ofOneUser = Object.keys(FAULTS).filter((code) => !code.startsWith('other-user-'))
    expect(new Set(PLANTED.map(([, code]) => code))).toEqual(new Set(ofOneUser))
  })
})

describe('a server that only ignores advice', () => {
  test.each([
    ['maxLength too strict', 'valid-refused'],
    ['any media type accepted', 'loosely-accepted'],
    ['any token accepted', 'any-credential-accepted'],
    ['no Location', 'missing-location'],
    ['no Vary', 'missing-vary'],
    ['HEAD refused', 'head-unsupported'],
    ['update lost', 'update-lost'],
    ['deleted softly', 'soft-deleted'],
  ])('%s is the warning %s', async (fault, code) => {
    const { report } = await checkNotes(fault)
    expect(report).toMatchObject({ ok: true, faults: [] })
    expect(codes(report.warnings)).toEqual([code])
  })
})
