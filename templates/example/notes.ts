import { findPage } from 'specbound/prisma'
import type { Handlers, Replies } from '../../generated/api/index.ts'
import { prisma } from '../database.ts'

// Where there is no row to change, Prisma throws, and the server responds with 404.
export const notesHandlers: Pick<Handlers, 'listNotes' | 'createNote' | 'getNote' | 'replaceNote' | 'deleteNote'> = {
  async listNotes({ query }): Promise<Replies['listNotes']> {
    return { status: 200, body: await findPage(prisma.note, { sort: '-createdAt', ...query }) }
  },

  async createNote({ body }): Promise<Replies['createNote']> {
    return { status: 201, body: await prisma.note.create({ data: body }) }
  },

  async getNote({ params }): Promise<Replies['getNote']> {
    const note = await prisma.note.findUnique({ where: { id: params.id } })
    return note ? { status: 200, body: note } : { status: 404 }
  },

  async replaceNote({ params, body }): Promise<Replies['replaceNote']> {
    return { status: 200, body: await prisma.note.update({ where: { id: params.id }, data: body }) }
  },

  async deleteNote({ params }): Promise<Replies['deleteNote']> {
    await prisma.note.delete({ where: { id: params.id } })
    return { status: 204 }
  },
}
