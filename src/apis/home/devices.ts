import { findPage } from 'specbound/prisma'
import type { PrismaClient } from '../../../generated/examples-prisma/client.ts'
import type { Handlers } from '../../../generated/home/index.ts'

type DeviceHandlers = Pick<Handlers, Extract<keyof Handlers, `${string}${'Sensor' | 'Actuator'}${string}`>>

/** A repeated id, or deleting what a rule uses, breaks a constraint of the database and so becomes a 409. */
export const deviceHandlers = (prisma: PrismaClient): DeviceHandlers => ({
  async listSensors({ query }) {
    return { status: 200, body: await findPage(prisma.sensor, query) }
  },

  async createSensor({ body }) {
    return { status: 201, body: await prisma.sensor.create({ data: body }) }
  },

  async getSensor({ params: { sensorId: id } }) {
    const sensor = await prisma.sensor.findUniqueOrThrow({ where: { id } })
    // The value is fresh until the next reading is due.
    const maxAge = sensor.readAt ? sensor.refreshSeconds - (Date.now() - sensor.readAt.getTime()) / 1000 : 0
    return { status: 200, body: sensor, maxAge }
  },

  async deleteSensor({ params: { sensorId: id } }) {
    await prisma.sensor.delete({ where: { id } })
    return { status: 204 }
  },

  async listActuators({ query }) {
    return { status: 200, body: await findPage(prisma.actuator, query) }
  },

  async createActuator({ body }) {
    return { status: 201, body: await prisma.actuator.create({ data: body }) }
  },

  async getActuator({ params: { id } }) {
    return { status: 200, body: await prisma.actuator.findUniqueOrThrow({ where: { id } }) }
  },

  async deleteActuator({ params: { id } }) {
    await prisma.actuator.delete({ where: { id } })
    return { status: 204 }
  },
})
