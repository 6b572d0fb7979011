import fc from 'fast-check'
import { expect, test } from 'vitest'
import { splitStatements } from '../../src/prisma/statements.ts'

const STATEMENTS = [
  "SELECT 'a;''b', \"c;\"\"d\", '\\'",
  "SELECT E'a\\';b', e'\\\\', date'\\'",
  "SELECT E'a'\n'\\';'",
  "SELECT 1 /* ; /* ; */ ; */ + -- ; '\n 2",
  "DO $$ BEGIN PERFORM '$a$;'; END $$",
  'DO $é$ BEGIN PERFORM $$;$$; END $é$',
  'SELECT a$b$, $1',
  'CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2)',
  'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN t.end END AS end FROM t; SELECT 2; END',
  'BEGIN',
  'END',
]

test('a script is split into the statements that it was made of', () => {
  const between = fc.constantFrom(';', ';;\r\n', " -- it's\r;", '; /* a /* $$ */ " */ ')
  const parts = fc.array(fc.tuple(fc.constantFrom(...STATEMENTS), between))
  const property = fc.property(parts, (given) => {
    const script = given.flat().join('')
    const statements = splitStatements(script)
    expect(statements.map(({ sql }) => sql)).toEqual(given.map(([sql]) => sql))
    for (const { sql, offset } of statements) expect(script.startsWith(sql, offset)).toBe(true)
  })
  fc.assert(property, { seed: 1, numRuns: 300 })
})

test.each(["'a; b", '$$ a; b', '/* a; b', '(a; b'])(
  'what is never closed is kept for the database to report: %s',
  (rest) => {
    expect(splitStatements(`SELECT 1; ${rest}`).map(({ sql }) => sql)).toEqual(['SELECT 1', rest])
  },
)

test('a value of many megabytes is one token', () => {
  const text = 'a;\\n'.repeat(2_000_000)
  expect(splitStatements(`SELECT '${text}', E'${text}', $$${text}$$; SELECT 2`)).toHaveLength(2)
})
