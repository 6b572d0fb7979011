import { expect, test } from 'vitest'
import { check } from '../../../src/check/index.ts'
import { shopContract, startShop } from '../../support/shop.ts'

const SLOW = { timeout: 600_000 }
const options = { contract: shopContract, write: true, maxWait: 0, timeout: 120, otherUser: { register: true } }

test(
  "the shop keeps its contract in every operation, a customer from the admin's records, and its own",
  SLOW,
  async () => {
    const shop = await startShop()
    const catalogue = () => shop.prisma.product.findMany({ orderBy: { id: 'asc' } })
    const before = await catalogue()

    const signIn = { username: shop.admin.username, password: shop.admin.password }
    const report = await check({ ...options, url: shop.url, signIn, requireAll: true })

    expect(report.faults).toEqual([])
    expect(report.operations.filter(({ result }) => result !== 'passed')).toEqual([])
    expect(report.isolation.filter(({ result }) => result === 'untested')).toEqual([])
    expect(report).toMatchObject({ ok: true, errors: [], maturity: { level: 3 } })
    expect(report.changed.map(({ operation }) => operation).sort()).toEqual(['importCategories', 'importProducts'])
    expect((await catalogue()).slice(0, before.length)).toEqual(before)
    expect((await shop.admin.request('/me')).status).toBe(200)
  },
)

test("one new customer reaches nothing of another's, and both accounts are deleted", SLOW, async () => {
  const shop = await startShop()
  const users = await shop.prisma.user.count()
  const only = ['getOrder', 'cancelOrder', 'listFiles', 'downloadFile', 'deleteFile']
  const report = await check({ ...options, url: shop.url, only, register: true })

  expect(report).toMatchObject({ ok: true, faults: [], errors: [], changed: [] })
  expect(report.isolation.map(({ result }) => result)).toEqual(only.map(() => 'isolated'))
  expect(await shop.prisma.user.count()).toBe(users)
})
