import { File } from 'node:buffer'
import { openAsBlob } from 'node:fs'
import type { IncomingMessage } from 'node:http'
import type { Part } from '../../media/multipart.ts'
import { consumed } from './read-body.ts'

/** A file as multer describes it. Its bytes are in memory or on disk. */
interface MulterFile {
  fieldname: string
  originalname: string
  mimetype: string
  buffer?: Buffer
  path?: string
}

/** The parts of a multipart body that multer has read already. */
export async function partsReadEarlier(req: IncomingMessage): Promise<Part[]> {
  const { body, file, files } = req as { body?: unknown; file?: MulterFile; files?: Record<string, MulterFile[]> }
  // Multer's `body` has no prototype. Any other was left by a parser whose files cannot be found.
  if (typeof body !== 'object' || body === null || Object.getPrototypeOf(body) !== null) throw consumed()
  const parts = fieldPairs('', body).map(([name, content]): Part => ({ name, type: 'text/plain', content }))
  for (const { fieldname, originalname, mimetype: type, buffer, path } of [
    file ?? [],
    ...Object.values(files ?? {}),
  ].flat()) {
    const bytes = buffer ?? (path && (await openAsBlob(path)))
    if (!bytes) throw consumed()
    parts.push({ name: fieldname, type, content: new File([bytes], originalname, { type }) })
  }
  return parts
}

/** The fields of a form that another parser has nested, with the names that they were sent under. */
export function fieldPairs(name: string, value: unknown): [name: string, value: string][] {
  if (typeof value !== 'object' || value === null) return [[name, String(value)]]
  const flatList = Array.isArray(value) && value.every((item) => typeof item !== 'object')
  return Object.entries(value).flatMap(([key, member]) =>
    fieldPairs(flatList ? name : name ? `${name}[${key}]` : key, member),
  )
}
