import { Problem } from 'specbound'
import type { PrismaClient, Text } from '../../../generated/prisma/client.ts'
import type { Handlers } from '../../../generated/words/index.ts'
import { rankUpload } from './upload.ts'

const WORD = { rank: true, word: true, count: true } as const
const LONGEST_NAME = 255

export function wordHandlers(prisma: PrismaClient): Handlers {
  async function findText(id: string): Promise<Text> {
    const text = await prisma.text.findUnique({ where: { id } })
    if (!text) throw new Problem(404, 'There is no such text.')
    return text
  }

  return {
    getStart: () => ({
      status: 200,
      body: { title: 'Word frequency', description: 'Upload a text, and walk through its words by their frequency.' },
    }),

    async createText({ body: { file, stopWords, encoding } }) {
      const { words: ranked, warning } = await rankUpload(file, stopWords, encoding)
      const name = [...file.name.replace(/\p{Cc}/gu, '')].slice(0, LONGEST_NAME).join('') || 'Untitled'
      const text = await prisma.$transaction(async (inside) => {
        const created = await inside.text.create({ data: { name, wordCount: ranked.length } })
        // Two arrays are two parameters, where `createMany` would need four for each word.
        await inside.$executeRaw`
          INSERT INTO "Word" ("textId", word, count, rank)
          SELECT ${created.id}::uuid, * FROM unnest(
            ${ranked.map(({ word }) => word)}::text[], ${ranked.map(({ count }) => count)}::int[]) WITH ORDINALITY`
        return created
      })
      return { status: 201, body: { ...text, warning } }
    },

    getText: async ({ params }) => ({ status: 200, body: await findText(params.id) }),

    async deleteText({ params }) {
      const { count } = await prisma.text.deleteMany({ where: { id: params.id } })
      if (count === 0) throw new Problem(404, 'There is no such text.')
      return { status: 204 }
    },

    async listWords({ params, query }) {
      const { wordCount } = await findText(params.id)
      const where = { textId: params.id, rank: { gt: query.offset } }
      const items = await prisma.word.findMany({ where, orderBy: { rank: 'asc' }, take: query.limit, select: WORD })
      return { status: 200, body: { items, total: wordCount } }
    },

    async getWord({ params: { id, rank } }) {
      const { wordCount } = await findText(id)
      const word = await prisma.word.findUnique({ where: { textId_rank: { textId: id, rank } }, select: WORD })
      if (!word) throw new Problem(404, `The ranks of this text are from 1 to ${wordCount}.`)
      const headers = {
        'Next-Rank': rank < wordCount ? rank + 1 : undefined,
        'Previous-Rank': rank > 1 ? rank - 1 : undefined,
      }
      return { status: 200, body: word, headers }
    },
  }
}
