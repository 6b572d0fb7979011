import { Problem, type Violation } from 'specbound'
import { findPage } from 'specbound/prisma'
import type { PrismaClient } from '../../../generated/examples-prisma/client.ts'
import type { Condition, Handlers, Rule } from '../../../generated/home/index.ts'

export const include = {
  conditions: { select: { sensorId: true, comparison: true, value: true }, orderBy: { id: 'asc' } },
  actions: { select: { actuatorId: true, action: true }, orderBy: { id: 'asc' } },
} as const

/** Runs a transaction after all earlier ones. Two readings at once could otherwise each miss the other's value. */
export function inTurn<Result>(prisma: PrismaClient, work: () => Promise<Result>): Promise<Result> {
  return prisma.$transaction(async () => {
    await prisma.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('home rules'))`
    return work()
  })
}

export async function allHold(prisma: PrismaClient, conditions: Condition[]): Promise<boolean> {
  const sensors = await prisma.sensor.findMany({ where: { id: { in: conditions.map(({ sensorId }) => sensorId) } } })
  return conditions.every(({ sensorId, comparison, value }) => {
    const latest = sensors.find(({ id }) => id === sensorId)?.value ?? null
    return latest !== null && { above: latest > value, below: latest < value, equals: latest === value }[comparison]
  })
}

async function unknownNames(prisma: PrismaClient, { conditions, actions }: Rule.Received): Promise<Violation[]> {
  const errors: Violation[] = []
  const report = (pointer: string, detail: string) => errors.push({ in: 'body', pointer, detail, code: 'unknown' })
  for (const [index, { sensorId: id }] of conditions.entries()) {
    if (!(await prisma.sensor.count({ where: { id } }))) report(`/conditions/${index}/sensorId`, 'names no sensor')
  }
  for (const [index, { actuatorId: id, action }] of actions.entries()) {
    const known = (await prisma.actuator.findUnique({ where: { id } }))?.actions
    if (!known) report(`/actions/${index}/actuatorId`, 'names no actuator')
    else if (!known.includes(action)) report(`/actions/${index}/action`, `must be one of ${known.join(', ')}`)
  }
  return errors
}

type RuleHandlers = Pick<Handlers, 'listRules' | 'createRule' | 'getRule' | 'deleteRule'>

export const ruleHandlers = (prisma: PrismaClient): RuleHandlers => ({
  async listRules({ query: { holds, limit, cursor } }) {
    return { status: 200, body: await findPage(prisma.rule, { where: { holds }, include, limit, cursor }) }
  },

  createRule: ({ body }) =>
    inTurn(prisma, async () => {
      const errors = await unknownNames(prisma, body)
      if (errors.length > 0) throw new Problem(409, 'The rule names something that does not exist.', { errors })
      const { name, conditions, actions } = body
      const holds = await allHold(prisma, conditions)
      const data = { name, holds, conditions: { create: conditions }, actions: { create: actions } }
      return { status: 201, body: await prisma.rule.create({ data, include }) }
    }),

  async getRule({ params: { id } }) {
    return { status: 200, body: await prisma.rule.findUniqueOrThrow({ where: { id }, include }) }
  },

  async deleteRule({ params: { id } }) {
    await inTurn(prisma, () => prisma.rule.delete({ where: { id } }))
    return { status: 204 }
  },
})
