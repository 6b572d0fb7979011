import { expect, test } from 'vitest'
import { json, ok, ref, serve } from '../../support/api.ts'
import { visitor } from '../../support/pages.ts'

const parameters = [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }]
const fields = (...names) => ({ type: 'object', properties: Object.fromEntries(names.map((name) => [name, {}])) })
const links = { stop: { operationId: 'stop', parameters: { id: '$request.path.id' } } }
const contract = {
  'x-formats': ['html'],
  components: { schemas: { Job: fields('id', 'status') } },
  paths: {
    '/jobs': {
      post: {
        operationId: 'start',
        responses: { 202: { description: 'Started', ...json(fields('jobId', 'secret')) } },
      },
    },
    '/jobs/{id}': {
      get: { operationId: 'job', parameters, 'x-cache': 'max-age=600', responses: ok(ref('Job'), { links }) },
    },
    '/jobs/{id}/stop': {
      post: { operationId: 'stop', parameters, requestBody: json(fields('reason')), responses: ok() },
    },
    '/orders/{id}': { get: { operationId: 'order', parameters, responses: ok(fields('id', 'status')) } },
  },
}
const refreshOf = ({ html }) => html.match(/http-equiv="refresh" content="([^"]*)"/)?.[1]

test("a job's page refreshes itself while the job runs, and has no form to fill in meanwhile", async () => {
  const job = { status: 200, body: { id: 1, status: 'running' } }
  const started = { status: 202, body: { jobId: 1 }, headers: { location: '/jobs/1' } }
  const order = () => ({ status: 200, body: { id: 1, status: 'pending' } })
  const { origin } = await serve(contract, { handlers: { start: () => started, job: () => job, order } })
  const { open } = visitor(origin)
  const page = await (await open('/jobs?_form=start')).send('start')
  expect([page.address, refreshOf(page), page.html.includes('name="reason"')]).toEqual(['/jobs/1', '2', false])
  const [form, paused] = [await page.click('Stop'), await page.click('Pause')]
  for (const still of [form, paused])
    expect([refreshOf(still), still.html.includes('name="reason"')]).toEqual([undefined, true])
  expect(refreshOf(await paused.click('Follow it'))).toBe('2')
  expect((await visitor(origin).open('/jobs/1')).headers['cache-control']).toBe('no-cache')

  job.headers = { 'retry-after': '7' }
  expect(refreshOf(await open('/jobs/1'))).toBe('7')
  job.body.status = 'done'
  expect([refreshOf(await open('/jobs/1')), refreshOf(await open('/orders/1'))]).toEqual([undefined, undefined])

  started.body.secret = 'shown once'
  const answer = await (await open('/jobs?_form=start')).send('start')
  expect([answer.text.includes('shown once'), refreshOf(answer)]).toEqual([true, undefined])
  expect((await answer.click('Follow it')).address).toBe('/jobs/1')
})
