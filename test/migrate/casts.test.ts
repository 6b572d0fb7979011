import { expect, onTestFinished, test } from 'vitest'
import { isLossless } from '../../src/migrate/casts.ts'
import { createEmptyDatabase } from '../../src/prisma/empty-database.ts'

const EXTREMES = {
  smallint: '-32768',
  integer: '-2147483647',
  bigint: '-9223372036854775807',
  real: '1.5e30',
  'double precision': '0.123456789012345',
  'numeric(5,0)': '-99999',
  'numeric(10,2)': '99999999.99',
  'numeric(10,4)': '999999.9999',
  'numeric(65,30)': `${'9'.repeat(35)}.${'9'.repeat(30)}`,
  numeric: `${'9'.repeat(70)}.${'9'.repeat(40)}`,
  'character varying(5)': 'abcd ',
  'character varying(6)': 'abcdef',
  'character varying(36)': 'a'.repeat(36),
  'character(5)': 'abcde',
  text: 'a'.repeat(100),
  uuid: '00000000-0000-4000-8000-000000000000',
  date: '2020-01-02',
  'time(0) without time zone': '01:02:03',
  'time without time zone': '01:02:03.456789',
  'timestamp(3) without time zone': '2020-01-02 03:04:05.678',
  'timestamp(6) without time zone': '2020-01-02 03:04:05.678912',
  'integer[]': '{2147483647}',
  'bigint[]': '{9223372036854775807}',
}

test('PostgreSQL brings an extreme value back unchanged from each cast that counts as lossless', async () => {
  const pglite = await createEmptyDatabase()
  onTestFinished(() => pglite.close())
  const types = Object.keys(EXTREMES)
  const pairs = types.flatMap((from) =>
    types.filter((to) => to !== from && isLossless(from, to)).map((to) => [from, to]),
  )
  expect(pairs.length).toBeGreaterThan(45)
  for (const [from, to] of pairs) {
    const { rows } = await pglite.query(`SELECT v::${to}::${from} = v AS same FROM CAST($1::text AS ${from}) v`, [
      EXTREMES[from],
    ])
    expect(rows, `${from} to ${to}`).toEqual([{ same: true }])
  }
})
