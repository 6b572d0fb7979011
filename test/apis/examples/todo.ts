import { expect, test } from 'vitest'
import { sharedExample } from '../../support/examples.ts'

const XML = '<todo id="1"><title>Write the contract</title><done>true</done></todo>'
const JSON_TEXT = '{"id":1,"title":"Write the contract","done":true}'

export function todo() {
  const { request } = sharedExample('todo')

  test.for([
    ['', '*/*', JSON_TEXT],
    ['', 'application/xml', XML],
    ['', 'application/json;q=0.5, application/xml', XML],
    ['?format=xml', 'application/json', XML],
    ['?format=json', 'application/xml', JSON_TEXT],
  ])('/todos/1%s with Accept: %s has the chosen format', async ([query, accept, expected]) => {
    expect((await request(`/todos/1${query}`, { headers: { accept } })).text).toContain(expected)
  })

  test('a format that is not offered gets 406', async () => {
    expect((await request('/todos', { headers: { accept: 'text/csv' } })).status).toBe(406)
    expect((await request('/todos?format=csv')).status).toBe(406)
  })

  test('the link to the next page keeps the format', async () => {
    const next = (await request('/todos?format=xml&limit=1')).headers.link.match(/<([^>]*)>; rel="next"/)[1]
    expect((await request(next)).text).toContain('<todo id="2"><title>Write the handlers</title>')
  })

  test('a to-do is added in XML, replaced in JSON, filtered and deleted', async () => {
    const body = '<todo><title>Salt &amp; &lt;pepper&gt;</title></todo>'
    const made = await request('/todos', { method: 'POST', headers: { 'content-type': 'application/xml' }, body })
    const { location } = made.headers
    expect((await request(location)).body).toEqual({ id: 3, title: 'Salt & <pepper>', done: false })
    await request(location, { method: 'PUT', json: { title: 'Salt', done: true } })
    const titles = async (query) => (await request(`/todos?${query}`)).body.items.map(({ title }) => title)
    expect(await titles('done=true')).toEqual(['Write the contract', 'Salt'])
    expect(await titles('done=false')).toEqual(['Write the handlers'])
    expect((await request(location, { method: 'DELETE' })).status).toBe(204)
    expect((await request(location)).status).toBe(404)
  })
}
