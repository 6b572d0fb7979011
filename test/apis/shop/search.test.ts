import { beforeAll, expect, test } from 'vitest'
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
