import { randomUUID } from 'node:crypto'
import { setImmediate, setTimeout } from 'node:timers/promises'
import fc from 'fast-check'
import { describe, expect, onTestFinished, test } from 'vitest'
import { PrismaClient } from '../../generated/prisma/client.ts'
import { openProjectDatabase } from '../support/database.ts'
import { answering, keyed } from './store-suite.ts'

const fail = () => Promise.reject(new Error('broken'))
const outcome = (query) =>
  query.then(
    (value) => ({ value }),
    (error) => ({ error: error.code ?? error.message }),
  )

/** That one request cannot harm another. `place` gives the options that open the same database again. */
export function isolationSuite(getDatabase, place) {
  async function reopen(client) {
    const database = await openProjectDatabase({ ...place(), client })
    onTestFinished(() => database.close())
    return database
  }
  const names = async () => (await getDatabase().prisma.contact.findMany({ orderBy: { id: 'asc' } })).map((c) => c.name)

  async function addUser() {
    const name = randomUUID()
    const data = { username: name, usernameKey: name, email: name, emailKey: name, passwordHash: '' }
    return getDatabase().prisma.user.create({ data: { ...data, orders: { create: { total: 1, address: name } } } })
  }

  describe('queries of one tick', () => {
    const passOn = { query: { $allOperations: ({ args, query }) => query(args) } }

    test.each([
      ['the client', async () => getDatabase().prisma],
      ['an extension of it', async () => getDatabase().prisma.$extends(passOn)],
      ['an extended client', async () => (await reopen((given) => new PrismaClient(given).$extends(passOn))).prisma],
    ])('each has the result that it has alone, on %s', async (_, clientOf) => {
      const [prisma, users] = [await clientOf(), [await addUser(), await addUser()]]
      const wheres = [
        ...users.flatMap(({ id, usernameKey }) => [{ id }, { id: id.toUpperCase() }, { usernameKey }]),
        ...[{ id: 'no uuid' }, { id: randomUUID() }, { usernameKey: 'a\0b' }],
      ]
      const queries = wheres.flatMap((where) => [
        () => prisma.user.findUnique({ where }),
        () => prisma.user.findUniqueOrThrow({ where }),
        () => prisma.user.findUnique({ where }).orders(),
        () => prisma.$transaction([prisma.user.findUnique({ where }), prisma.user.count()]),
      ])
      const alone = []
      for (const query of queries) alone.push(await outcome(query()))
      expect(alone[4]).toEqual({ value: users[0] })
      const picks = fc.array(fc.nat(queries.length - 1), { minLength: 20, maxLength: 30 })
      const property = fc.asyncProperty(picks, async (picked) => {
        expect(await Promise.all(picked.map((n) => outcome(queries[n]())))).toEqual(picked.map((n) => alone[n]))
      })
      await fc.assert(property, { seed: 1, numRuns: 5 })
    })

    test('rows are found by upper-case UUID within a transaction too', async () => {
      const [{ prisma }, users] = [getDatabase(), [await addUser(), await addUser()]]
      const lookups = () => users.map(({ id }) => prisma.user.findUnique({ where: { id: id.toUpperCase() } }))
      expect(await prisma.$transaction(() => Promise.all(lookups()))).toEqual(users)
      expect(await prisma.$transaction(lookups())).toEqual(users)
      const missing = prisma.user.findUniqueOrThrow({ where: { id: randomUUID() } })
      await expect(prisma.$transaction([...lookups(), missing])).rejects.toMatchObject({ code: 'P2025' })
    })
  })

  describe('extensions', () => {
    const shouting = { result: { contact: { loud: { needs: { name: true }, compute: (c) => c.name.toUpperCase() } } } }
    const adding = (client) =>
      client.$extends({ model: { contact: { add: (name) => client.contact.create({ data: { name } }) } } })

    test('an extended client joins the transaction around it, and keeps its extensions there', async () => {
      const { prisma } = getDatabase()
      const extended = prisma.$extends(shouting).$extends(adding)
      const work = async () => {
        expect((await extended.contact.add('a')).loud).toBe('A')
        expect(await extended.$transaction((tx) => tx.contact.findFirst())).toMatchObject({ loud: 'A' })
        await prisma.contact.create({ data: { name: 'b' } })
        expect(await names()).toEqual(['a', 'b'])
        await fail()
      }
      await expect(prisma.$transaction(work)).rejects.toThrow('broken')
      await expect(extended.$transaction(work)).rejects.toThrow('broken')
      const list = [extended.contact.add('a'), extended.contact.delete({ where: { id: -1 } })]
      await expect(extended.$transaction(list)).rejects.toMatchObject({ code: 'P2025' })
      expect(await names()).toEqual([])
    })

    test('an extension may wrap each query in a transaction, as for row-level security', async () => {
      const { prisma } = getDatabase()
      const tenant = () => prisma.$executeRaw`SELECT set_config('app.tenant', 'acme', true)`
      const scoped = prisma.$extends({
        query: { $queryRaw: async ({ args, query }) => (await prisma.$transaction([tenant(), query(args)]))[1] },
      })
      const read = () => scoped.$queryRaw`SELECT current_setting('app.tenant') AS tenant`
      expect(await read()).toEqual([{ tenant: 'acme' }])
      expect(await prisma.$transaction(read)).toEqual([{ tenant: 'acme' }])
    })
  })

  describe('a connection that others use next', () => {
    test('the rest of a nested write is not sent after its transaction is rolled back', async () => {
      const { prisma } = getDatabase()
      const create = Array.from({ length: 20 }, () => ({ name: 'x', type: 'x', size: 0, sha256: '' }))
      const images = { create: create.map((image) => ({ ...image, chunks: { create: [] } })) }
      const { id } = await prisma.product.create({ data: { sku: randomUUID(), name: 'Pen', price: 1 } })
      for (const pause of [0, 1, 2, 4]) {
        let write = null
        const work = async () => {
          write = outcome(prisma.product.update({ where: { id }, data: { images } }))
          for (let turn = 0; turn < pause; turn++) await setImmediate()
          await fail()
        }
        await expect(prisma.$transaction(work)).rejects.toThrow('broken')
        await prisma.$transaction(() => write)
        expect(await prisma.file.count()).toBe(0)
      }
    })

    test('SQL that would leave a transaction open is refused', async () => {
      const { prisma, query } = getDatabase()
      for (const sql of ['BEGIN', '/* now */ start transaction', 'BEGIN; COMMIT; BEGIN; SELECT 1']) {
        await expect(prisma.$executeRawUnsafe(sql)).rejects.toThrow('leave a transaction open')
        await expect(query(sql)).rejects.toThrow('leave a transaction open')
      }
      await expect(query('START TRANSACTION; SELECT 1/0; COMMIT')).rejects.toThrow('division by zero')
      await prisma.$executeRawUnsafe('DO $$ BEGIN PERFORM 1; END $$')
      expect(await query("SELECT 'x; BEGIN' AS text")).toEqual([{ text: 'x; BEGIN' }])
    })

    test("a value that overflows the database's stack fails only its own query", async () => {
      const { prisma, serverOptions } = getDatabase()
      const overflow = () => prisma.$queryRaw`SELECT ${'['.repeat(100_000) + ']'.repeat(100_000)}::text::jsonb IS NULL`
      for (const run of [overflow, () => prisma.$transaction(overflow), overflow]) {
        expect(serverOptions.translateError(await run().catch((error) => error))).toMatchObject({ status: 400 })
        await prisma.$transaction(() => prisma.contact.create({ data: { name: 'next' } }))
      }
      expect(await names()).toEqual(['next', 'next', 'next'])
    })

    test("a write is not undone by another request's rollback", async () => {
      const { prisma } = getDatabase()
      const undone = prisma.$transaction(async () => {
        await prisma.contact.create({ data: { name: 'undone' } })
        await setTimeout(50).then(fail)
      })
      const kept = setTimeout(20).then(() => prisma.contact.create({ data: { name: 'kept' } }))
      await Promise.allSettled([undone, kept])
      expect(await names()).toEqual(['kept'])
    })
  })

  describe('the time limit of a keyed request', () => {
    const limitedTo = (timeout) => reopen((given) => new PrismaClient({ ...given, transactionOptions: { timeout } }))

    async function idleLimit({ prisma, serverOptions }) {
      const { answer } = await serverOptions.idempotency.store.run(keyed(), async () => {
        const [{ setting }] =
          await prisma.$queryRaw`SELECT setting FROM pg_settings WHERE name = 'idle_in_transaction_session_timeout'`
        return { answer: setting, refused: false }
      })
      return Number(answer)
    }

    test('PostgreSQL waits for an idle handler a little longer than the transaction may run', async () => {
      expect(await idleLimit(getDatabase())).toBe(125_000)
      expect(await idleLimit(await limitedTo(600_000))).toBe(605_000)
    })

    test('one that runs out of time is told so, is undone, and leaves its key free', async () => {
      const [{ prisma, serverOptions }, request] = [await limitedTo(1000), keyed()]
      const slow = async () => {
        await prisma.contact.create({ data: { name: 'late' } })
        return setTimeout(1200).then(answering('late'))
      }
      const error = await serverOptions.idempotency.store.run(request, slow).catch((thrown) => thrown)
      expect(serverOptions.translateError(error)).toMatchObject({
        status: 503,
        detail: expect.stringMatching(/transaction time limit/),
      })
      expect(await names()).toEqual([])
      expect((await getDatabase().serverOptions.idempotency.store.run(request, answering('new'))).answer).toBe('new')
    })
  })
}
