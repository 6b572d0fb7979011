import { randomUUID } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import fc from 'fast-check'
import { deleteIfUnchanged, findPage, updateIfUnchanged } from 'specbound/prisma'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { openProjectDatabase } from '../support/database.ts'
import { isolationSuite } from './isolation-suite.ts'
import { answering, keyed, storeSuite } from './store-suite.ts'

/**
 * What holds on the embedded database and on a server alike.
 * `makePlace` makes a database, and is given a function to register clean-ups.
 */
export function databaseSuite(makePlace) {
  const cleanUps = []
  let place = null
  let database = null
  let prisma = null
  beforeAll(async () => {
    place = await makePlace((cleanUp) => cleanUps.push(cleanUp))
    database = await openProjectDatabase(place)
    prisma = database.prisma
  })
  afterAll(async () => {
    await database?.close()
    for (const cleanUp of cleanUps) await cleanUp()
  })
  beforeEach(() => database.query('DELETE FROM "Contact"; DELETE FROM "Product"; DELETE FROM "Category"'))

  const add = (name) => prisma.contact.create({ data: { name } })
  const names = async () => (await prisma.contact.findMany({ orderBy: { id: 'asc' } })).map(({ name }) => name)
  const product = (more = {}) => ({ sku: randomUUID(), name: 'Pen', price: '1.00', ...more })
  const fail = () => Promise.reject(new Error('broken'))

  isolationSuite(
    () => database,
    () => place,
  )

  describe('transactions', () => {
    test('queries join the transaction around them, even through a model kept in a variable', async () => {
      const { contact } = prisma
      const work = async () => {
        await contact.create({ data: { name: 'a' } })
        await prisma.$executeRaw`INSERT INTO "Contact" (name) VALUES ('b')`
        expect(await names()).toEqual(['a', 'b'])
        await fail()
      }
      await expect(prisma.$transaction(work)).rejects.toThrow('broken')
      expect(await names()).toEqual([])
    })

    test('a transaction within another is undone alone, also when several start together', async () => {
      await prisma.$transaction(() =>
        Promise.allSettled([
          prisma.$transaction(() => add('undone').then(fail)),
          prisma.$transaction((tx) => tx.contact.create({ data: { name: 'kept' } })),
        ]),
      )
      expect(await names()).toEqual(['kept'])
    })

    test('a list of queries is atomic, inside a transaction and outside', async () => {
      const batch = () => prisma.$transaction([add('a'), prisma.contact.delete({ where: { id: -1 } })]).catch(() => {})
      await batch()
      await prisma.$transaction(() => batch().then(() => prisma.$transaction([add('b'), add('c')])))
      expect(await names()).toEqual(['b', 'c'])
    })

    test('work that outlives its transaction goes on after a commit, and not after a rollback', async () => {
      const late = []
      const start = (name) =>
        void late.push(
          setTimeout(100)
            .then(() => add(name))
            .catch(String),
        )
      await prisma.$transaction(async () => start('after commit'))
      await prisma.$transaction(async () => start('after rollback') ?? fail()).catch(() => {})
      expect((await Promise.all(late))[1]).toMatch('rolled back')
      expect(await names()).toEqual(['after commit'])
    })

    test('the isolation level is the one asked for', async () => {
      const level = () => prisma.$queryRaw`SELECT current_setting('transaction_isolation') AS level`
      expect(await prisma.$transaction(level, { isolationLevel: 'Serializable' })).toEqual([{ level: 'serializable' }])
    })

    test('a commit that fails is an error', async () => {
      await database.query('CREATE TABLE deferred (n int UNIQUE DEFERRABLE INITIALLY DEFERRED)')
      await expect(
        prisma.$transaction(() => prisma.$executeRaw`INSERT INTO deferred VALUES (1), (1)`),
      ).rejects.toThrow()
      expect(await database.query('SELECT * FROM deferred')).toEqual([])
    })

    test('plain SQL is refused inside a transaction, and a script that fails leaves none open', async () => {
      await expect(prisma.$transaction(() => database.query('SELECT 1'))).rejects.toThrow('inside a transaction')
      await expect(database.query('BEGIN; SELECT 1/0; COMMIT')).rejects.toThrow('division by zero')
      expect(await database.query('SELECT $1::int AS n', [2])).toEqual([{ n: 2 }])
    })
  })

  describe('the idempotency store', () => {
    const store = () => database.serverOptions.idempotency.store
    storeSuite(store)

    test.each([
      ['commit with the answer', answering('yes'), ['a']],
      ['are undone by a refusal', answering('no', true), []],
      ['are undone by a crash', fail, []],
      ['are undone when the answer cannot be stored', answering('\0'), []],
    ])("the handler's writes %s", async (_, end, expected) => {
      await store()
        .run(keyed(), () => prisma.$transaction(() => add('a')).then(end))
        .catch(() => {})
      expect(await names()).toEqual(expected)
    })

    test("a refusal is kept even when it comes from the database's own error", async () => {
      const [request, data] = [keyed(), product()]
      const twice = () => prisma.product.createMany({ data: [data, data] }).catch(answering('conflict', true))
      await store().run(request, twice)
      expect((await store().run(request, answering('yes'))).answer).toBe('conflict')
    })
  })

  describe('paging', () => {
    test('pages go forward and back through every row once, in any order and with ties', async () => {
      const rows = fc.array(fc.tuple(fc.constantFrom('a', 'b', "c'😀"), fc.constantFrom('0.10', '9.00', '10.00')))
      const sorts = fc.constantFrom('id', '-id', 'name', '-name', 'price', '-price')
      const property = fc.asyncProperty(rows, sorts, fc.integer({ min: 1, max: 4 }), async (values, sort, limit) => {
        await prisma.product.deleteMany()
        await prisma.product.createMany({ data: values.map(([name, price]) => product({ name, price })) })
        const where = { name: { not: 'b' } }
        const read = (cursor) => findPage(prisma.product, { where, sort, limit, cursor })
        const pages = [await read()]
        while (pages.at(-1).nextCursor) pages.push(await read(pages.at(-1).nextCursor))
        const direction = sort.startsWith('-') ? 'desc' : 'asc'
        const orderBy = [{ [sort.replace('-', '')]: direction }, { id: direction }]
        expect(pages.flatMap(({ items }) => items)).toEqual(await prisma.product.findMany({ where, orderBy }))
        for (const [index, { prevCursor }] of pages.entries()) {
          expect(prevCursor && (await read(prevCursor))).toEqual(pages[index - 1])
        }
      })
      await fc.assert(property, { seed: 1, numRuns: 25 })
    })

    test('a page whose rows have gone is empty, and leads back', async () => {
      const [first, second] = [await add('a'), await add('b')]
      const { nextCursor } = await findPage(prisma.contact, { limit: 1 })
      await prisma.contact.delete({ where: { id: second.id } })
      const empty = await findPage(prisma.contact, { limit: 1, cursor: nextCursor })
      expect([empty.items, empty.nextCursor]).toEqual([[], undefined])
      expect((await findPage(prisma.contact, { limit: 1, cursor: empty.prevCursor })).items).toEqual([first])
    })

    test('dates sort, with uuids as ids', async () => {
      const data = [3, 1, 2].map((day) => ({ name: `${day}`, wordCount: 0, createdAt: new Date(2026, 0, day) }))
      await prisma.text.createMany({ data })
      const { nextCursor } = await findPage(prisma.text, { sort: '-createdAt', limit: 1 })
      const { items } = await findPage(prisma.text, { sort: '-createdAt', limit: 5, cursor: nextCursor })
      expect(items.map(({ name }) => name)).toEqual(['2', '1'])
    })

    test.each([
      ['nonsense', 'not a cursor'],
      [{ price: 1 }, 'not a cursor'],
      [['name', '>', 'a', 1], 'different sort order'],
      [['price', '>', { gt: 0 }, 1], 'not a cursor'],
      [['price', '>', '1', 1e12], 'not a cursor'],
      [['price', '=', '1', 1], 'not a cursor'],
    ])('the cursor %j is a 400', async (content, words) => {
      const cursor = Buffer.from(JSON.stringify(content)).toString('base64url')
      await expect(findPage(prisma.product, { sort: 'price', limit: 1, cursor })).rejects.toMatchObject({
        status: 400,
        errors: [{ in: 'query', pointer: '/cursor', detail: expect.stringContaining(words) }],
      })
    })
  })

  describe('versioned writes', () => {
    const statuses = async (writes) =>
      (await Promise.allSettled(writes)).map(({ reason }) => (reason ? (reason.status ?? reason) : 'won')).sort()

    test.each([
      ['plain', () => ({ data: { stock: 1 } })],
      ['including a relation', () => ({ data: { stock: 1 }, include: { images: true } })],
      ['nested', (n) => ({ data: { images: { create: { name: `${n}`, type: 'x', size: 0, sha256: '' } } } })],
    ])('of 20 racing updates with one version, one wins: %s', async (_, argsOf) => {
      const { id } = await prisma.product.create({ data: product() })
      const update = (_, n) => updateIfUnchanged(prisma.product, '1', { where: { id }, ...argsOf(n) })
      expect(await statuses(Array.from({ length: 20 }, update))).toEqual([...Array(19).fill(412), 'won'])
      expect((await prisma.product.findUnique({ where: { id } })).version).toBe(2)
      expect(await prisma.file.count()).toBeLessThan(2)
    })

    test('a delete and an update cannot both win', async () => {
      for (let round = 0; round < 10; round++) {
        const where = { id: (await prisma.product.create({ data: product() })).id }
        const writes = [
          deleteIfUnchanged(prisma.product, 1, { where }),
          updateIfUnchanged(prisma.product, 1, { where, data: {} }),
        ]
        expect(await statuses(writes)).toEqual([412, 'won'])
      }
    })

    test('with no version the write is unconditional, and still counts', async () => {
      const { id } = await prisma.product.create({ data: product({ version: 7 }) })
      expect((await updateIfUnchanged(prisma.product, undefined, { where: { id }, data: {} })).version).toBe(8)
    })

    test("a tag that is no row's version is the programmer's fault", async () => {
      await expect(deleteIfUnchanged(prisma.product, 'xyz', { where: { id: 1 } })).rejects.toThrow('etag: row.version')
    })
  })

  describe('errors', () => {
    const category = (name) => prisma.category.create({ data: { name, nameKey: name.toLowerCase() } })
    const create = (more) => prisma.product.create({ data: product(more) })
    const deleteUsed = async () => {
      const { id } = await category('Used')
      await create({ categoryId: id })
      await prisma.category.delete({ where: { id } })
    }

    test.each([
      [404, 'There is no such product.', () => prisma.product.delete({ where: { id: -1 } })],
      [404, 'There is no such product.', () => prisma.product.findUniqueOrThrow({ where: { id: -1 } })],
      [409, 'Another product has this sku.', () => create({ sku: 'a' }).then(() => create({ sku: 'a' }))],
      [409, 'Another category has this name.', () => category('Tea').then(() => category('TEA'))],
      [409, 'It refers to something that does not exist.', () => create({ categoryId: -1 })],
      [409, 'Other records still refer to it.', deleteUsed],
      [409, 'The change would violate a database constraint.', () => create({ stock: -1 })],
      [400, 'Text cannot contain the character U+0000.', () => create({ name: 'a\0' })],
      [400, 'A value is too large to store.', () => create({ price: '1e20' })],
      [400, 'A value is too large to store.', () => prisma.product.findUnique({ where: { id: 2 ** 40 } })],
      [400, 'A value has the wrong format for its field.', () => prisma.text.findUnique({ where: { id: 'x' } })],
    ])('%i: %s', async (status, detail, query) => {
      const error = await query().catch((thrown) => thrown)
      expect(database.serverOptions.translateError(error), error.message).toMatchObject({ status, detail })
    })

    test("a fault in the program, or in a handler's own connection, is not translated", async () => {
      const refused = Object.assign(new Error('connect ECONNREFUSED'), { code: 'ECONNREFUSED' })
      for (const error of [await prisma.$queryRaw`SELECT nothing`.catch((thrown) => thrown), refused, null]) {
        expect(database.serverOptions.translateError(error)).toBeUndefined()
      }
    })
  })
}
