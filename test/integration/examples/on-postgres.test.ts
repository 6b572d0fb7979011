import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { describeExamples } from '../../apis/examples/suites.ts'
import { emptyPostgres, openProjectDatabase, sql } from '../../support/database.ts'

let [url, drop, shopAlone] = []

const shopState = async () => [
  await sql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1"),
  await sql(url, 'SELECT migration_name FROM public._prisma_migrations ORDER BY 1'),
]

beforeAll(async () => {
  url = await emptyPostgres((cleanUp) => {
    drop = cleanUp
  })
  await (await openProjectDatabase({ url })).close()
  shopAlone = await shopState()
  vi.stubEnv('DATABASE_URL', url)
})

afterAll(async () => {
  vi.unstubAllEnvs()
  await drop()
})

describeExamples()

test("the examples have left the shop's tables and migration records as they were", async () => {
  expect(await shopState()).toEqual(shopAlone)
  expect(await sql(url, 'SELECT id FROM examples."Robot"')).toEqual([{ id: 1 }])
})
