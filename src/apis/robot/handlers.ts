import type { PrismaClient } from '../../../generated/examples-prisma/client.ts'
import type { Handlers } from '../../../generated/robot/index.ts'

const theRobot = { where: { id: 1 }, select: { value: true } } as const

export const robotHandlers = (prisma: PrismaClient): Handlers => ({
  async getRobot() {
    return { status: 200, body: await prisma.robot.findUniqueOrThrow(theRobot) }
  },

  // `value` is a finite number. Anything else got a 400 before this ran.
  async setRobot({ params: { value } }) {
    return { status: 200, body: await prisma.robot.update({ ...theRobot, data: { value } }) }
  },
})
