import fc from 'fast-check'
import { expect, test } from 'vitest'
import { nextName } from '../../src/migrate/write-migration.ts'

const now = new Date('2027-03-04T05:06:07Z')

test.each([
  [undefined, '20270304050607_add'],
  ['0001_start', '20270304050607_add'],
  ['20270304050607_zzz', '20270304050608_add'],
  ['20990101000000_from_a_fast_clock', '20990101000001_add'],
  ['init', 'init_20270304050607_add'],
  ['init_20260101000000_first', 'init_20270304050607_add'],
])('the migration after %s is %s', (last, name) => {
  expect(nextName('add', last, now)).toBe(name)
})

test('a new migration sorts after any other', () => {
  const lasts = fc.oneof(fc.string(), fc.stringMatching(/^[a-z]?[09]{13,16}_?[a-z]?$/))
  fc.assert(
    fc.property(lasts, (last) => nextName('a', last, now) > last),
    { seed: 1, numRuns: 2000 },
  )
})

test('a name keeps its words, and cannot be a path', () => {
  expect(nextName('../Add the año!', '', now)).toBe('20270304050607_Add_the_año')
  for (const name of ['', '..', 'a'.repeat(151)]) expect(() => nextName(name)).toThrow(/Name the migration/)
})
