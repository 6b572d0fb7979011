import { expect, test } from 'vitest'
import { walk } from '../../support/browse.ts'
import { importClient } from '../../support/client.ts'
import { setClock, sharedExample } from '../../support/examples.ts'
import { visitor } from '../../support/pages.ts'

const monday = { from: 'LHR', to: 'JFK', date: '2030-06-03' }

export function flights() {
  const example = sharedExample('flights')
  const { request } = example
  const search = async (json) => (await request('/searches', { json })).headers.location
  const together = async (json) => [...new Set(await Promise.all(Array.from({ length: 12 }, () => search(json))))]

  test.for([
    [monday, ['BA117', 'VS3']],
    [{ ...monday, date: '2030-06-04' }, ['BA117']],
    [{ ...monday, airline: 'VS' }, ['VS3']],
    [{ ...monday, from: 'JFK', to: 'LHR' }, ['BA178']],
    [{ ...monday, to: 'SYD' }, []],
  ])('the query %j is sent to its flights', async ([query, numbers]) => {
    const { status, headers } = await request('/searches', { json: query })
    expect(status).toBe(303)
    const { body } = await request(headers.location)
    expect(body.query).toEqual(query)
    expect(body.flights.map(({ number }) => number)).toEqual(numbers)
  })

  test('a day that does not exist is refused', async () => {
    expect((await request('/searches', { json: { ...monday, date: '2030-02-30' } })).status).toBe(400)
  })

  test('equal queries share one result, in any order of fields and when they arrive together', async () => {
    const results = await together({ from: 'LHR', to: 'CDG', date: '2030-07-01' })
    expect(results).toEqual([expect.stringMatching(/^\/searches\/./)])
    expect(await search({ date: '2030-07-01', to: 'CDG', from: 'LHR' })).toBe(results[0])
  })

  test('a result is cached for the time that it has left, is then gone, and is forgotten after a day', async () => {
    const query = { ...monday, date: '2030-08-01' }
    const start = Date.now()
    setClock(start)
    const first = await search(query)
    setClock(start + 555_000)
    expect(await search(query)).toBe(first)
    expect((await request(first)).headers['cache-control']).toBe('public, max-age=45')
    setClock(start + 600_000)
    expect(await request(first)).toMatchObject({ status: 410, body: { query } })
    const later = await together(query)
    expect(later).toHaveLength(1)
    expect((await request(later[0])).body.expiresAt).toBe(new Date(start + 1_200_000).toISOString())
    expect((await request(first)).status).toBe(410)
    setClock(start + 660_000 + 86_400_000)
    await search(monday)
    expect((await request(first)).status).toBe(404)
    expect((await request(later[0])).status).toBe(410)
  })

  test('the SDK follows the 303, and then the links of the result', async () => {
    const client = (await importClient(example.contract)).createClient({ baseUrl: example.origin })
    const found = await client.searchFlights({ body: monday })
    expect(found.data.flights).toHaveLength(2)
    expect((await found.follow('search', { body: { ...monday, airline: 'VS' } })).data.flights).toHaveLength(1)
  })

  test('a browser follows the 303', async () => {
    const page = await (await visitor(example.origin).open(await search(monday))).send('/searches', {
      from: 'JFK',
      to: 'LHR',
      date: monday.date,
    })
    expect(page.address).toBe(await search({ ...monday, from: 'JFK', to: 'LHR' }))
    expect(page.text).toContain('BA178')
  })

  test('browse follows the 303', async () => {
    const { text } = await walk(example.origin + (await search(monday)), ['search', 'JFK', 'LHR', monday.date, ''])
    expect(text).toContain('BA178')
  })
}
