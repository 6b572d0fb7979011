import { EventEmitter, on } from 'node:events'
import type { ServerEvent } from 'specbound'
import { findPage } from 'specbound/prisma'
import type { PrismaClient, Reading } from '../../../generated/examples-prisma/client.ts'
import type { Firing, Handlers } from '../../../generated/home/index.ts'
import { allHold, include, inTurn } from './rules.ts'

type ReadingHandlers = Pick<Handlers, 'listReadings' | 'postReading' | 'watchRules'>

export function readingHandlers(
  prisma: PrismaClient,
  announce: (firing: Firing.Reply) => Promise<void>,
): ReadingHandlers {
  const firings = new EventEmitter().setMaxListeners(0)

  async function fireRules(reading: Reading): Promise<Firing.Reply[]> {
    const where = { conditions: { some: { sensorId: reading.sensorId } } }
    const rules = await prisma.rule.findMany({ where, include, orderBy: { id: 'asc' } })
    const fired: Firing.Reply[] = []
    for (const { id, name, conditions, actions } of rules) {
      const holds = await allHold(prisma, conditions)
      await prisma.rule.update({ where: { id }, data: { holds } })
      if (!holds) continue
      for (const { actuatorId, action } of actions) {
        await prisma.actuator.update({ where: { id: actuatorId }, data: { lastAction: action } })
      }
      const firing = { ruleId: id, name, actions, reading }
      // The webhook is stored in this transaction, so it is sent only if the reading is kept.
      await announce(firing)
      fired.push(firing)
    }
    return fired
  }

  return {
    async listReadings({ params: { sensorId }, query }) {
      await prisma.sensor.findUniqueOrThrow({ where: { id: sensorId } })
      return { status: 200, body: await findPage(prisma.reading, { where: { sensorId }, sort: '-id', ...query }) }
    },

    async postReading({ params: { sensorId }, body: { value } }) {
      const fired = await inTurn(prisma, async () => {
        const latest = { value, readAt: new Date() }
        await prisma.sensor.update({ where: { id: sensorId }, data: latest })
        return fireRules(await prisma.reading.create({ data: { sensorId, ...latest } }))
      })
      // After the commit, so that no stream reports a reading that was rolled back.
      for (const firing of fired) firings.emit('fired', firing)
      return { status: 200, body: { fired } }
    },

    watchRules: ({ signal }) => ({ status: 200, body: asEvents(on(firings, 'fired', { signal })) }),
  }
}

async function* asEvents(emitted: AsyncIterable<Firing.Reply[]>): AsyncGenerator<ServerEvent<Firing.Reply>> {
  for await (const firings of emitted) for (const data of firings) yield { event: 'rule.fired', data }
}
