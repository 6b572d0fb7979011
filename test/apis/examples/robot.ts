import { expect, test } from 'vitest'
import { sharedExample } from '../../support/examples.ts'

export function robot() {
  const { request } = sharedExample('robot')
  const set = (text) => request(`/robot/${text}`, { method: 'POST' })

  test.for([
    ['123.23', 123.23],
    ['-0.5', -0.5],
    ['0', 0],
    ['1e3', 1000],
    ['0.30000000000000004', 0.1 + 0.2],
    ['1.7e308', 1.7e308],
  ])('POST /robot/%s sets the number that GET /robot reads', async ([text, value]) => {
    expect(await set(text)).toMatchObject({ status: 200, body: { value } })
    expect((await request('/robot')).body).toEqual({ value })
  })

  test.for(['12a3.23', '0x10', 'Infinity', '-Infinity', 'NaN', '1e999', '1,5', '1.2.3', '1.json', '%20', '-'])(
    '%s is refused, and the number stays',
    async (text) => {
      await set('7')
      expect(await set(text)).toMatchObject({ status: 400, body: { errors: [{ in: 'path', pointer: '/value' }] } })
      expect((await request('/robot')).body).toEqual({ value: 7 })
    },
  )

  test('a missing number is refused', async () => {
    await set('7')
    expect((await set('')).status).toBe(405)
    expect((await request('/robot')).body).toEqual({ value: 7 })
  })
}
