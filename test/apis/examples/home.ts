import { expect, onTestFinished, test, vi } from 'vitest'
import { setClock, sharedExample, startExample } from '../../support/examples.ts'
import { receiver, SECRET, verified } from '../../support/webhooks.ts'

export function home() {
  const example = sharedExample('home')
  const { request } = example
  let count = 0
  const add = async (path, json) => (await request(path, { json })).body.id
  const sensor = () => add('/sensors', { id: `sensor-${++count}`, unit: '', refreshSeconds: 60 })
  const actuator = () => add('/actuators', { id: `actuator-${++count}`, actions: ['open', 'shut'] })
  const when = (sensorId, comparison, value) => ({ sensorId, comparison, value })
  const rule = (conditions, actuatorId = 'heating', action = 'start') =>
    add('/rules', { name: 'Test', conditions, actions: [{ actuatorId, action }] })
  const post = async (id, value) =>
    (await request(`/sensors/${id}/readings`, { json: { value } })).body.fired.map(({ ruleId }) => ruleId)
  const holding = async () => (await request('/rules?holds=true&limit=100')).body.items.map(({ id }) => id)

  test('a sensor may be cached until its next reading is due', async () => {
    const id = await sensor()
    const lifetime = async () => (await request(`/sensors/${id}`)).headers['cache-control']
    expect(await lifetime()).toBe('public, max-age=0')
    const start = Date.now()
    setClock(start)
    await post(id, 1)
    expect(await lifetime()).toBe('public, max-age=60')
    setClock(start + 45_000)
    expect(await lifetime()).toBe('public, max-age=15')
    setClock(start + 300_000)
    expect(await lifetime()).toBe('public, max-age=0')
  })

  test('readings are listed with the newest first', async () => {
    const id = await sensor()
    for (const value of [3, -1, 2]) await post(id, value)
    expect((await request(`/sensors/${id}/readings`)).body.items.map(({ value }) => value)).toEqual([2, -1, 3])
    expect((await request(`/sensors/${id}`)).body.value).toBe(2)
    expect((await request('/sensors/none/readings')).status).toBe(404)
    expect((await request('/sensors/none/readings', { json: { value: 1 } })).status).toBe(404)
  })

  test('a reading fires the rules on its sensor that hold, and they are listed until they stop holding', async () => {
    const id = await sensor()
    const rules = []
    for (const comparison of ['below', 'equals', 'above']) rules.push(await rule([when(id, comparison, 0)]))
    const ours = async () => (await holding()).filter((each) => rules.includes(each))
    expect(await ours()).toEqual([])
    for (const [index, value] of [-0.1, 0, 0.1].entries()) {
      expect(await post(id, value)).toEqual([rules[index]])
      expect(await ours()).toEqual([rules[index]])
    }
  })

  test('a rule acts only when all of its conditions hold', async () => {
    const [heat, rain, window] = [await sensor(), await sensor(), await actuator()]
    const id = await rule([when(heat, 'above', 25), when(rain, 'equals', 0)], window, 'open')
    expect(await post(heat, 30)).toEqual([])
    expect((await request(`/actuators/${window}`)).body.lastAction).toBeUndefined()
    expect(await post(rain, 0)).toEqual([id])
    expect((await request(`/actuators/${window}`)).body.lastAction).toBe('open')
  })

  test('a new rule holds at once if the latest reading meets it', async () => {
    const id = await rule([when('porch-light', 'below', 5)])
    expect(await holding()).toContain(id)
  })

  test('readings that arrive together fire a rule that needs them all, once', async () => {
    const sensors = [await sensor(), await sensor(), await sensor(), await sensor()]
    const id = await rule(sensors.map((each) => when(each, 'above', 0)))
    expect((await Promise.all(sensors.map((each) => post(each, 1)))).flat()).toEqual([id])
  })

  test('a rule is refused with each name that does not exist', async () => {
    const conditions = [when('porch-light', 'above', 1), when('attic', 'above', 1)]
    const actions = [
      { actuatorId: 'gate', action: 'start' },
      { actuatorId: 'heating', action: 'explode' },
    ]
    const { status, body } = await request('/rules', { json: { name: 'Test', conditions, actions } })
    expect(status).toBe(409)
    expect(body.errors.map(({ pointer }) => pointer)).toEqual([
      '/conditions/1/sensorId',
      '/actions/0/actuatorId',
      '/actions/1/action',
    ])
  })

  test('what a rule uses cannot be deleted before the rule', async () => {
    const [used, acting] = [await sensor(), await actuator()]
    await post(used, 0)
    const id = await rule([when(used, 'above', 1)], acting, 'shut')
    const paths = [`/sensors/${used}`, `/actuators/${acting}`]
    const remove = async (path) => (await request(path, { method: 'DELETE' })).status
    expect(await Promise.all(paths.map(remove))).toEqual([409, 409])
    expect(await remove(`/rules/${id}`)).toBe(204)
    expect(await Promise.all(paths.map(remove))).toEqual([204, 204])
  })

  test('a stream gets an event for each rule that fires', async () => {
    const id = await sensor()
    const ruleId = await rule([when(id, 'above', 1)])
    const stream = (await fetch(`${example.origin}/events`)).body.pipeThrough(new TextDecoderStream())
    await post(id, 0)
    await post(id, 2)
    let text = ''
    for await (const piece of stream) {
      text += piece
      if (/data: .*\n/.test(text)) break
    }
    expect(text).toContain('event: rule.fired\n')
    expect(JSON.parse(text.match(/data: (.*)/)[1])).toMatchObject({ ruleId, reading: { sensorId: id, value: 2 } })
  })

  function configure(url, secrets) {
    vi.stubEnv('WEBHOOK_URL', url).stubEnv('WEBHOOK_SECRETS', secrets)
    onTestFinished(() => void vi.stubEnv('WEBHOOK_URL', '').stubEnv('WEBHOOK_SECRETS', ''))
  }

  test.for([
    ['127.0.0.1', SECRET, 'WEBHOOK_URL must be'],
    ['http://127.0.0.1', '', 'Set WEBHOOK_SECRETS'],
  ])('the receiver %s with the secrets "%s" stops the start', async ([url, secrets, message]) => {
    configure(url, secrets)
    await expect(startExample('home')).rejects.toThrow(message)
  })

  test('WEBHOOK_URL gets a signed webhook for each rule that fires', async () => {
    const id = await sensor()
    const ruleId = await rule([when(id, 'above', 1)])
    const hooks = await receiver()
    configure(`${hooks.url}/hooks`, SECRET)
    // Instances on one database share the deliveries, so all must have the same settings.
    await example.close()
    Object.assign(example, await startExample('home'))
    await post(id, 0)
    await post(id, 2)
    const [first] = await hooks.got(1)
    expect(first.url).toBe('/hooks')
    expect(verified(first, SECRET)).toMatchObject({
      ruleId,
      actions: [{ actuatorId: 'heating', action: 'start' }],
      reading: { sensorId: id, value: 2 },
    })
  })
}
