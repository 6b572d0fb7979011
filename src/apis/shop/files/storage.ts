import { createHash } from 'node:crypto'
import { type Download, download } from 'specbound'
import type { PrismaClient, File as Row } from '../../../../generated/prisma/client.ts'
import type { FileInfo } from '../../../../generated/shop/index.ts'

// The bytes live in the database, so every instance sees them and one backup holds everything. A name is never a path.

const CHUNK_SIZE = 256 * 1024
const LONGEST_NAME = 255

/** Call it within a transaction. */
export async function storeFile(
  prisma: PrismaClient,
  file: File,
  details: { type: string; ownerId?: string; productId?: number },
): Promise<Row> {
  const hash = createHash('sha256')
  for await (const piece of file.stream()) hash.update(piece)
  const { size } = file
  const row = await prisma.file.create({ data: { ...details, name: nameOf(file), size, sha256: hash.digest('hex') } })
  for (let position = 0; position * CHUNK_SIZE < size; position++) {
    const data = new Uint8Array(await file.slice(position * CHUNK_SIZE, (position + 1) * CHUNK_SIZE).arrayBuffer())
    await prisma.fileChunk.createMany({ data: { fileId: row.id, position, data } })
  }
  return row
}

/** Without control characters, or those that turn text around to disguise an extension. A long one keeps its end. */
function nameOf({ name }: File): string {
  const plain = name.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '').trim()
  return [...plain].slice(-LONGEST_NAME).join('') || 'file'
}

export function contentOf(
  prisma: PrismaClient,
  { id, name, type, size, sha256, createdAt }: Row,
  { inline }: { inline: boolean },
): { body: Download; headers: { etag: string; 'last-modified': Date } } {
  async function* slice(start: number, end: number): AsyncGenerator<Uint8Array> {
    for (let position = Math.floor(start / CHUNK_SIZE); position * CHUNK_SIZE < end; position++) {
      const { data } = await prisma.fileChunk.findUniqueOrThrow({
        where: { fileId_position: { fileId: id, position } },
      })
      yield data.subarray(Math.max(0, start - position * CHUNK_SIZE), end - position * CHUNK_SIZE)
    }
  }
  return {
    body: download(slice(0, size), { name, type, size, slice, inline }),
    headers: { etag: sha256, 'last-modified': createdAt },
  }
}

export function presentFile({ id, name, type, size, sha256, createdAt }: Row): FileInfo.Reply {
  return { id, name, type, size, sha256, createdAt }
}
