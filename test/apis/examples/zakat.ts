import { expect, test } from 'vitest'
import { sharedExample } from '../../support/examples.ts'

/** 2.5% in whole cents, with half a cent going up. */
function fortieth(amount) {
  const cents = (BigInt(amount.replace('.', '')) + 20n) / 40n
  return `${cents / 100n}.${String(cents % 100n).padStart(2, '0')}`
}

export function zakat() {
  const { request } = sharedExample('zakat')
  const open = async (wealth) => (await request('/api/v1/accounts', { json: { owner: 'Test', wealth } })).body

  test.for([
    ['4999.99', '0.00'],
    ['5000.00', '125.00'],
    ['5000.19', '125.00'],
    ['5000.20', '125.01'],
    ['5001.40', '125.04'],
    ['999999999999999.79', '24999999999999.99'],
    ['999999999999999.99', '25000000000000.00'],
  ])('in version 1, the zakat on %s is %s', async ([wealth, zakat]) => {
    const { id } = await open(wealth)
    expect((await request(`/api/v1/accounts/${id}/zakat`)).body).toEqual({ wealth, threshold: '5000.00', zakat })
  })

  test('both versions agree with integer arithmetic, up to the largest amounts', async () => {
    for (let step = 1n; step <= 15n; step++) {
      const wealth = String(500_000n + 13n ** step).replace(/\d\d$/, '.$&')
      const { id } = await open(wealth)
      expect((await request(`/api/v1/accounts/${id}/zakat`)).body.zakat).toBe(fortieth(wealth))
      expect((await request(`/api/v2/accounts/${id}/zakat?goldPrice=1`)).body.amount).toBe(fortieth(wealth))
    }
  })

  test.for([
    ['goldPrice=60', { netWealth: '12345.80', threshold: '5100.00', payable: true, amount: '308.65' }],
    ['goldPrice=60.01&debts=7244.95', { netWealth: '5100.85', threshold: '5100.85', payable: true, amount: '127.52' }],
    ['goldPrice=60.01&debts=7244.96', { netWealth: '5100.84', threshold: '5100.85', payable: false, amount: '0.00' }],
    ['goldPrice=60&debts=20000', { netWealth: '0.00', threshold: '5100.00', payable: false, amount: '0.00' }],
  ])('version 2 calculates with %s', async ([query, expected]) => {
    expect((await request(`/api/v2/accounts/1/zakat?${query}`)).body).toEqual(expected)
  })

  test.for(['', 'goldPrice=0.00', 'goldPrice=-1'])('version 2 refuses "%s"', async (query) => {
    expect((await request(`/api/v2/accounts/1/zakat?${query}`)).status).toBe(400)
  })

  test('a header chooses the version too, and only the first is deprecated', async () => {
    const ask = (version) => request('/api/accounts/2/zakat?goldPrice=60', { headers: { 'api-version': version } })
    const [first, second] = [await ask('1'), await ask('2')]
    expect(first).toMatchObject({ body: { zakat: '125.00' }, headers: { deprecation: '@1796083200' } })
    expect(second.body.amount).toBe('0.00')
    expect(second.headers.deprecation).toBeUndefined()
  })

  test('the filter tells apart amounts that are the same as floating point', async () => {
    const [poorer, richer] = [await open('900000000000000.01'), await open('900000000000000.02')]
    expect(Number(poorer.wealth)).toBe(Number(richer.wealth))
    const { items } = (await request('/api/v2/accounts?minWealth=900000000000000.02')).body
    expect(items).toContainEqual(richer)
    expect(items).not.toContainEqual(poorer)
  })

  test.for([5000, '1.005', '-1', '1e3', '', '1000000000000000'])('the wealth %j is refused', async (wealth) => {
    expect(await open(wealth)).toMatchObject({ status: 400, errors: [{ pointer: '/wealth' }] })
  })
}
