import { join } from 'node:path'
import { expect, test } from 'vitest'
import { call } from '../support/api.ts'
import { projectRoot } from '../support/files.ts'
import { mockFile } from '../support/mock.ts'

/** Every operation of a sample must be stateful, or it would need code. */
async function sample(name) {
  const mock = await mockFile(join(projectRoot, 'spec/samples', name), { stateful: true })
  expect(mock.contract.warnings).toEqual([])
  expect(mock.contract.operations.filter((operation) => !mock.mock.state.routing.routes.has(operation))).toEqual([])
  return mock
}

test('a talk is added in XML, gathers questions in JSON and XML, and takes them along when it is cancelled', async () => {
  const { request, get, post, put, remove } = await sample('talks.yaml')
  const xml = { accept: 'application/xml', 'content-type': 'application/xml' }
  const postXml = (path, body) => request(path, { method: 'POST', body, headers: xml })
  const made = await postXml(
    '/talks',
    `<talk><title>Q &amp; A</title><speaker>Ada Costa</speaker><startsAt>2027-05-05T09:30:00Z</startsAt>
       <topics><topic>http</topic></topics></talk>`,
  )
  expect(made).toMatchObject({ status: 201, text: expect.stringContaining('<talk id="1">') })
  await post('/talks', { title: 'Caches', speaker: 'Bo Lind', startsAt: '2027-05-04T14:00:00Z' })
  expect((await get('/talks')).body.map(({ title }) => title)).toEqual(['Caches', 'Q & A'])
  expect((await get('/talks?date=2027-05-05')).body).toMatchObject([{ id: 1, topics: ['http'] }])

  await post('/talks/1/questions', { text: 'Is 1 < 2?' })
  await postXml('/talks/1/questions', '<question><text>Why?</text></question>')
  await put('/talks/1/questions/2', { text: 'Why?', answered: true })
  const open = await get('/talks/1/questions?answered=false', xml)
  expect(open.text.match(/<text>.*?<\/text>/g)).toEqual(['<text>Is 1 &lt; 2?</text>'])
  expect((await get('/talks')).body.map(({ questionCount }) => questionCount)).toEqual([0, 2])

  await remove('/talks/1')
  expect((await get('/talks/1/questions/1')).status).toBe(404)
})

test("newspapers' articles are found by date and by newspaper, with their authors", async () => {
  const { get, post, patch, remove } = await sample('newspapers.yaml')
  const publish = async (slug, author, articles) => {
    await post('/newspapers', { slug, name: slug })
    const { body } = await post(`/newspapers/${slug}/authors`, { name: author })
    for (const [publishedOn, headline] of Object.entries(articles)) {
      await post(`/newspapers/${slug}/articles`, { authorId: body.id, headline, publishedOn })
    }
  }
  await publish('post', 'Hana', { '2027-03-01': 'Ferry', '2027-03-03': 'Storm' })
  await publish('times', 'Ivo', { '2027-03-01': 'Budget', '2027-03-02': 'Election' })
  expect((await post('/newspapers', { slug: 'post', name: 'Another' })).status).toBe(409)

  const found = async (path) =>
    (await get(path)).body.items.map(({ headline, author }) => `${headline} by ${author.name}`)
  expect(await found('/articles?date=2027-03-01')).toEqual(['Ferry by Hana', 'Budget by Ivo'])
  expect(await found('/articles?date=2027-03-01&newspaperSlug=times')).toEqual(['Budget by Ivo'])
  expect(await found('/articles?from=2027-03-02&to=2027-03-03')).toEqual(['Storm by Hana', 'Election by Ivo'])
  expect(await found('/newspapers/post/articles?to=2027-03-02')).toEqual(['Ferry by Hana'])
  const { body: page } = await get('/articles?pageSize=3&page=2')
  expect(page).toMatchObject({ items: [{ headline: 'Budget' }], total: 4, page: 2 })

  await patch(`/articles/${page.items[0].id}`, { headline: 'Cuts' })
  expect((await get('/articles?q=cuts', { accept: 'text/csv' })).text).toContain('Cuts')
  await remove('/newspapers/post')
  expect(await found('/articles')).toEqual(['Election by Ivo', 'Cuts by Ivo'])
})

test('a requirements wall is built by following links, from a project down to an agreement', async () => {
  const { origin, get, post, patch, remove } = await sample('requirements-wall.yaml')
  const hal = { accept: 'application/hal+json' }
  const add = (parent, rel, json) => call(origin + parent.body._links[rel].href, { json, headers: hal })
  const project = await post('/projects', { name: 'Kiosk' }, hal)
  const [wall, other] = [
    await add(project, 'walls', { name: 'First' }),
    await add(project, 'walls', { name: 'Second' }),
  ]
  const categorise = async (on) => (await add(on, 'categories', { name: 'Ease of use' })).status
  expect([await categorise(wall), await categorise(other), await categorise(wall)]).toEqual([201, 201, 409])

  const win = await add(wall, 'winConditions', { text: 'No card', stakeholder: 'Reader', categories: ['Ease of use'] })
  await add(wall, 'winConditions', { text: 'Cheap', stakeholder: 'Council' })
  const issue = await add(win, 'issues', { text: 'Who is it, then?' })
  const option = await add(issue, 'offer', { text: 'Send a code' })
  const agree = async (stakeholder) => (await add(option, 'agreements', { stakeholder })).status
  expect([await agree('Reader'), await agree('Council'), await agree('Reader')]).toEqual([201, 201, 409])

  expect((await get('/walls/1/win-conditions?category=Ease+of+use')).body).toMatchObject([
    { text: 'No card', issueCount: 1 },
  ])
  const settled = await patch('/issues/1', { status: 'settled' }, hal)
  expect(settled.body._links).not.toHaveProperty('offer')
  expect((await get('/issues/1')).body).toMatchObject({
    status: 'settled',
    options: [{ text: 'Send a code', agreementCount: 2 }],
  })

  await remove('/projects/1')
  const gone = ['/walls/1', '/win-conditions/1', '/issues/1', '/options/1', '/options/1/agreements/Reader']
  for (const path of gone) expect((await get(path)).status, path).toBe(404)
})
