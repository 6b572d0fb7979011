import { beforeAll, describe, expect, test } from 'vitest'
import { formOf } from '../../support/shop.ts'
import { patch, sharedShop } from './shared-shop.ts'

const shop = sharedShop()
const [COTE, GUMBO, SHIRT] = ['Côte de Blaye', "Chef Anton's Gumbo Mix", 'T-shirt (U.S.A.), 100% cotton']
const [POLISH, TEA, WATER] = ['Łódź Smørrebrød Straße Œuf', 'Зелёный ЧАЙ Καφές 抹茶ラテ 녹차 قَهْوَة', 'Water 1,5 l']
const NAMES = [COTE, GUMBO, SHIRT, POLISH, TEA, WATER, 'Chai', 'C++ in_depth?!', 'Rice 150 g 1000', 'Cre\u0300me d’or']
beforeAll(async () => {
  for (const name of NAMES) await shop.product({ name, description: name === COTE ? 'A red wine' : '' })
})

const found = async (q, path = '/products') =>
  (await shop.admin.request(`${path}?${new URLSearchParams({ q })}`)).body.items.map(({ name }) => name)

test.each([
  [['cote', 'CÔTE', 'co\u0302te', 'ｃｏｔｅ', 'wine blaye'], [COTE]],
  [['chai ', '\u00a0 CHAI\t'], ['Chai']],
  [['gumbo anton', 'antons', 'anton’s', 'anton´s', '"mix",gumbo'], [GUMBO]],
  [['tshirt', 't shirt', 't–shirt', 'usa', '100%', '%'], [SHIRT]],
  [['lodz', 'smorrebrod', 'STRASSE', 'straẞe', 'oeuf'], [POLISH]],
  [['чай зеленый', 'ΚΑΦΕΣ', '抹茶', 'ﾗﾃ', '녹차', 'قهوة'], [TEA]],
  [['1.5', '1,5 l'], [WATER]],
  [['c++', '_', '?!'], ['C++ in_depth?!']],
  [["crème d'or"], ['Cre\u0300me d’or']],
  [['gumbo chai', 'ch_i', 'c%i', 'chai|cote', 'cha*', '\\', 'chai OR cote'], []],
])('each of %j finds %j', async (queries, expected) => {
  for (const q of queries) expect([q, await found(q)]).toEqual([q, expected])
})

test('any piece of a name finds it', async () => {
  for (const name of NAMES) {
    for (let start = 1; start < name.length; start += 7) {
      const piece = name.slice(start, start + 1 + (start % 6))
      expect(await found(piece), piece).toContain(name)
    }
  }
})

test('a product is found however it was last written', async () => {
  const { body } = await shop.admin.request('/products/batch', {
    json: { items: [{ sku: 'W', name: 'Pâté', price: '1' }] },
  })
  expect(await found('pate')).toEqual(['Pâté'])
  await shop.admin.request(`/products/${body.items[0].id}`, patch({ name: 'Rösti' }))
  expect([await found('pate'), await found('rosti')]).toEqual([[], ['Rösti']])
  await shop.admin.request('/products/import', formOf('file', ['a.csv', 'sku,name,price\nW,Açaí,1\nX,Açaí bowl,1']))
  expect([await found('rosti'), await found('acai')]).toEqual([[], ['Açaí', 'Açaí bowl']])
})

test('categories and users are searched in the same way', async () => {
  await shop.admin.request('/categories', { json: { name: 'Thés & cafés' } })
  const { email } = await shop.customer({ name: 'Zoë Müller' })
  expect(await found('cafe the', '/categories')).toEqual(['Thés & cafés'])
  expect([await found('muller zoe', '/users'), await found(email, '/users')]).toEqual([['Zoë Müller'], ['Zoë Müller']])
})

describe('among more products than a search reads in the sort order', () => {
  const [COUNT, SORTS] = [1900, ['id', '-id', 'name', '-name', 'price', '-price']]
  const RARE = ['zq', 'red green', '抹', '抹茶', 'ящик', 'c#', 'a\\b', '2.5%', 'line\nbreak', 'j', '¿¡']
  let products
  beforeAll(async () => {
    const { id } = (await shop.admin.request('/categories', { json: { name: 'Bulk' } })).body
    // The filler sorts between the rare products in every order, and those tie in name and price.
    const rare = (name, price) =>
      RARE.flatMap((description) => [null, id].map((categoryId) => ({ name, price, description, categoryId })))
    const filler = Array.from({ length: COUNT }, (_, n) => ({
      name: 'm',
      price: '5',
      description: n % 2 ? 'red' : 'green',
    }))
    const all = [...rare('b', '1'), ...filler, ...rare('y', '9')].map((product, n) => ({ ...product, sku: `B${n}` }))
    products = []
    for (let start = 0; start < all.length; start += 1000) {
      const json = { items: all.slice(start, start + 1000) }
      products.push(...(await shop.admin.request('/products/batch', { json })).body.items)
    }
  })

  /** The ids of every page, forward and then back. A page of two is looked for among 1,733 rows. */
  async function walk(query) {
    const pages = []
    const read = async (cursor) => {
      const search = new URLSearchParams({ ...query, limit: '2', ...(cursor && { cursor }) })
      return (await shop.admin.request(`/products?${search}`)).body
    }
    do pages.push(await read(pages.at(-1)?.nextCursor))
    while (pages.at(-1).nextCursor)
    if (pages.length > 1) expect((await read(pages.at(-1).prevCursor)).items).toEqual(pages.at(-2).items)
    return pages.flatMap(({ items }) => items.map(({ id }) => id)).filter((id) => id >= products[0].id)
  }

  function idsOf(matches, sort = 'id') {
    const field = sort.replace('-', '')
    const sorted = products.filter(matches).sort((a, b) => (a[field] > b[field]) - (a[field] < b[field]) || a.id - b.id)
    return (sort === field ? sorted : sorted.reverse()).map(({ id }) => id)
  }

  test.each([...RARE, '茶', 'щи', '#', '\\', '.5', 'break'])('%j is found on both sides of the others', async (q) => {
    const expected = idsOf(({ description }) => description.includes(q))
    expect(expected.length).toBeGreaterThan(3)
    expect(await walk({ q })).toEqual(expected)
  })

  test.each(SORTS)('words that are rarely together are found in the order of %s, with filters too', async (sort) => {
    const [q, { categoryId }] = ['green red', products[1]]
    const matches = ({ description }) => description === 'red green'
    expect(await walk({ q, sort })).toEqual(idsOf(matches, sort))
    expect(await walk({ q, sort, categoryId })).toEqual(idsOf((one) => matches(one) && one.categoryId, sort))
    expect(await walk({ q, sort, minPrice: '2' })).toEqual(idsOf((one) => matches(one) && one.price > 2, sort))
    expect(await walk({ q, sort, maxPrice: '8' })).toEqual(idsOf((one) => matches(one) && one.price < 8, sort))
  })

  test('a SKU is found, and once if it is also in the text', async () => {
    const { id, sku } = products.at(-1)
    expect(await walk({ q: sku })).toEqual([id])
    const both = await shop.product({ sku: 'XYZZY', name: 'Xyzzy' })
    expect(await walk({ q: 'XYZZY' })).toEqual([both.id])
  })
})
