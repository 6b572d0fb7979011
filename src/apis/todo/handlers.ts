import { findPage } from 'specbound/prisma'
import type { PrismaClient } from '../../../generated/examples-prisma/client.ts'
import type { Handlers } from '../../../generated/todo/index.ts'

/** Handlers get and return plain data, whichever format the client uses. A missing row becomes a 404. */
export const todoHandlers = (prisma: PrismaClient): Handlers => ({
  async listTodos({ query: { done, limit, cursor } }) {
    return { status: 200, body: await findPage(prisma.todo, { where: { done }, limit, cursor }) }
  },

  async createTodo({ body }) {
    return { status: 201, body: await prisma.todo.create({ data: body }) }
  },

  async getTodo({ params: { id } }) {
    return { status: 200, body: await prisma.todo.findUniqueOrThrow({ where: { id } }) }
  },

  async replaceTodo({ params: { id }, body }) {
    return { status: 200, body: await prisma.todo.update({ where: { id }, data: body }) }
  },

  async deleteTodo({ params: { id } }) {
    await prisma.todo.delete({ where: { id } })
    return { status: 204 }
  },
})
