import { parseXml } from '@rgrove/parse-xml'
import { expect, test } from 'vitest'
import { sharedExample } from '../../support/examples.ts'

const table = { name: 'Ada', guests: 2, time: '2099-06-03T20:30:00+01:00' }
const named = (element, name) => element.children.filter((child) => child.name === name)
const relsOf = (element) => named(element, 'link').map(({ attributes }) => attributes.rel)

export function restaurants() {
  const { request } = sharedExample('restaurants')

  test.for([
    ['E1', [1, 2]],
    ['e14', [3]],
    ['E1%206AN', [2]],
    ['e16an', [2]],
    ['E145AB', [3]],
    ['N1', []],
  ])('the postcode %s finds its restaurants', async ([postcode, ids]) => {
    expect((await request(`/restaurants?postcode=${postcode}`)).body.items.map(({ id }) => id)).toEqual(ids)
  })

  test.for([
    [1, ['self', 'menu']],
    [2, ['self', 'menu', 'reserve']],
  ])('restaurant %d has the links %j in every format', async ([id, rels]) => {
    const { headers } = await request(`/restaurants/${id}`)
    expect([...headers.link.matchAll(/rel="(\w+)"/g)].map(([, rel]) => rel)).toEqual(rels)
    expect(Object.keys((await request(`/restaurants/${id}?format=hal`)).body._links)).toEqual(rels)
    expect(relsOf(parseXml((await request(`/restaurants/${id}?format=xml`)).text).root)).toEqual(rels)
    const list = parseXml((await request('/restaurants?format=xml')).text).root
    expect(relsOf(named(list, 'restaurant')[id - 1])).toEqual(rels)
  })

  test('a menu has its dishes and prices', async () => {
    expect((await request('/restaurants/1/menu')).body.dishes).toEqual([
      { name: 'Dan dan noodles', price: '9.50' },
      { name: 'Smashed cucumber', price: '4.00' },
    ])
    expect((await request('/restaurants/9/menu')).status).toBe(404)
  })

  test('a reservation is made, read only at its own restaurant, and cancelled', async () => {
    const { location } = (await request('/restaurants/2/reservations', { json: table })).headers
    expect((await request(location)).body).toMatchObject({ ...table, time: '2099-06-03T19:30:00.000Z' })
    for (const method of ['GET', 'DELETE'])
      expect((await request(location.replace('/2/', '/3/'), { method })).status).toBe(404)
    expect((await request(location, { method: 'DELETE' })).status).toBe(204)
    expect((await request(location)).status).toBe(404)
  })

  test('a time that is in the year 10000 in UTC is stored and read back', async () => {
    const time = '9999-12-31T23:59:59.000-12:00'
    const { status, headers, body } = await request('/restaurants/2/reservations', { json: { ...table, time } })
    expect([status, body]).toMatchObject([201, { time }])
    expect((await request(headers.location)).body.time).toBe(time)
  })

  test.for([
    ['where none is taken', 1, table, 409],
    ['at a missing restaurant', 9, table, 404],
    ['in the past', 2, { ...table, time: '2001-01-01T12:00:00Z' }, 422],
  ])('a reservation %s is refused', async ([, id, json, status]) => {
    expect((await request(`/restaurants/${id}/reservations`, { json })).status).toBe(status)
  })
}
