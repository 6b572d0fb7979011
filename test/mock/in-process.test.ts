import { pathToFileURL } from 'node:url'
import { createMock } from 'specbound/mock'
import { expect, onTestFinished, test, vi } from 'vitest'
import { importClient } from '../support/client.ts'
import { contractFile } from '../support/files.ts'
import { object, resource, serial, text } from '../support/mock.ts'

const paths = resource('/pets/{id}', object({ id: serial, name: text }, ['name']))
paths['/pets'].get.operationId = 'listPets'
paths['/pets'].post.operationId = 'addPet'

async function pets() {
  const file = contractFile({ paths })
  const mock = await createMock({ contract: pathToFileURL(file), stateful: true })
  onTestFinished(() => mock.close())
  const client = (await importClient(file)).createClient({ baseUrl: 'http://localhost', fetch: mock.fetch })
  return { mock, client }
}

test('the SDK uses the stateful mock with no port, and reset empties it', async () => {
  const { mock, client } = await pets()
  await client.addPet({ body: { name: 'Rex' } })
  expect((await client.listPets()).data).toEqual([{ id: 1, name: 'Rex' }])
  mock.reset()
  expect((await client.listPets()).data).toEqual([])
})

test("it responds while the test's timers are faked", async () => {
  const { mock } = await pets()
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  expect(await (await mock.fetch('/pets')).json()).toEqual([])
})
