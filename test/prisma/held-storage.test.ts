import { setImmediate } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { expect, test, vi } from 'vitest'
import { HeldStorage } from '../../src/prisma/held-storage.ts'

setFlagsFromString('--expose-gc')
const collect = runInNewContext('gc')

test('work that is switched on and off around it sees only its own store', async () => {
  const storage = new HeldStorage()
  const seenAfter = async (turns) => {
    for (let turn = 0; turn < turns; turn++) await (turn % 2 ? setImmediate() : undefined)
    return storage.getStore()
  }
  const disable = vi.spyOn(storage, 'disable')
  const work = Array.from({ length: 60 }, async (_, n) => {
    await seenAfter(5 * (n - (n % 3)))
    if (n % 3 === 0) return seenAfter(20)
    storage.hold()
    return storage.run(n, () => seenAfter(n % 7)).finally(() => storage.release())
  })
  expect(await Promise.all(work)).toEqual(work.map((_, n) => (n % 3 === 0 ? undefined : n)))
  expect(disable.mock.calls.length).toBeGreaterThan(5)
})

test('a store stays visible for as long as any work can reach it, and no longer holds the storage then', async () => {
  const storage = new HeldStorage()
  const disable = vi.spyOn(storage, 'disable')
  let resume
  function start() {
    const store = { name: 'undone' }
    storage.hold()
    storage.releaseWhenUnreachable(store)
    return storage.run(store, async () => {
      await new Promise((resolve) => {
        resume = resolve
      })
      resume = undefined
      return storage.getStore()?.name
    })
  }
  let late = start()
  collect()
  await setImmediate()
  storage.hold()
  storage.release()
  resume()
  expect([await late, disable.mock.calls.length]).toEqual(['undone', 0])
  late = undefined
  await vi.waitFor(() => {
    collect()
    expect(disable).toHaveBeenCalled()
  })
})
