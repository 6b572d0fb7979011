import { expect, test } from 'vitest'
import { json, ok, serveEcho } from '../../support/api.ts'

/** What a handler gets for the text, in a body and in a query, or the status that refuses it. */
async function received(format, value) {
  const schema = { type: 'string', format }
  const post = { requestBody: json({ properties: { list: { items: schema } } }), responses: ok() }
  const get = { parameters: [{ name: 'q', in: 'query', schema }], responses: ok() }
  const { request } = await serveEcho({ paths: { '/a': { post, get } } })
  const [posted, got] = [
    await request('/a', { json: { list: [value] } }),
    await request(`/a?q=${encodeURIComponent(value)}`),
  ]
  return [posted.body.body?.list[0] ?? posted.status, got.body.query?.q ?? got.status]
}

test.for([
  ['date-time', '2027-01-02T03:04:05+01'],
  ['date-time', '2027-01-02T03:04:05+0100'],
  ['date-time', '2027-01-02 03:04:05Z'],
  ['date-time', '2027-01-02T03:04:05'],
  ['date-time', '2027-02-29T03:04:05Z'],
  ['date-time', '2016-12-31T24:59:60+01:00'],
  ['date-time', '2016-12-31T22:59:60Z'],
  ['time', '03:04:05+01'],
  ['time', '23:59:60+01:00'],
  ['uuid', 'urn:uuid:0b0e7c5c-3f6a-4a53-9a0e-5d1c2b3a4f5e'],
  ['uri', 'http://example.com:port/'],
  ['uri', 'http:/[::1]'],
  ['email', 'a@[300.0.0.1]'],
  ['hostname', 'xn--X'],
])('the %s %s is refused', async ([format, value]) => {
  expect(await received(format, value)).toEqual([400, 400])
})

test.for([
  ['date-time', '2027-01-02T03:04:05+01:00'],
  ['date-time', '2027-01-02t03:04:05z'],
  ['date-time', '0000-01-01T00:00:59.999999999999999-23:59'],
  ['date-time', '2016-12-31T23:59:60Z', '2016-12-31T23:59:59.999Z'],
  ['date-time', '2016-12-31T15:59:60.5-08:00', '2016-12-31T15:59:59.999-08:00'],
  ['time', '00:59:60+01:00', '00:59:59.999+01:00'],
])('the %s %s reaches the handler as text that Date can read', async ([format, value, expected = value]) => {
  expect(await received(format, value)).toEqual([expected, expected])
  expect(Date.parse(format === 'time' ? `1970-01-01T${expected}` : expected)).not.toBeNaN()
})

test.for([
  ['uuid', '0B0E7C5C-3F6A-4A53-9A0E-5D1C2B3A4F5E'],
  ['uri', 'https://ada@[::1]:8080/a?b#c'],
  ['uri', 'urn:isbn:0451450523'],
  ['email', '"ada lovelace"@example.com'],
  ['email', 'ada@[IPv6:::1]'],
  ['hostname', 'xn--bcher-kva.example'],
])('the %s %s is accepted', async ([format, value]) => {
  expect(await received(format, value)).toEqual([value, value])
})
