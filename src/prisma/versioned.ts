import type { Types } from '@prisma/client/runtime/client'
import { Problem } from '../server/problem.ts'

/** A model with the field `version Int @default(1)`, which its GET handler gives as the `etag` header. */
interface VersionedModel {
  fields: { version: { typeName: 'Int' } }
}

interface Write {
  where: object
  data?: object
}

const LARGEST_INT = 2 ** 31 - 1

/**
 * Optimistic locking for Prisma's `update`. It increments the row's `version`. If you pass the request's `version`,
 * it updates the row only if the row still has that version, atomically, and otherwise throws a 412 problem.
 */
export function updateIfUnchanged<Model extends VersionedModel, const Args extends Types.Public.Args<Model, 'update'>>(
  model: Model,
  version: string | number | undefined,
  args: Args,
): Promise<Types.Public.Result<Model, Args, 'update'>> {
  const { data, ...rest } = args as Write
  return write(model, 'update', version, { ...rest, data: { ...data, version: { increment: 1 } } })
}

/**
 * Deletes a row. Given the request's `version`, it throws 412 unless the row still has that one.
 * It takes no `include`, with which Prisma reads first and does not notice that it then deleted nothing.
 */
export async function deleteIfUnchanged<Model extends VersionedModel>(
  model: Model,
  version: string | number | undefined,
  args: Pick<Types.Public.Args<Model, 'delete'>, 'where'>,
): Promise<void> {
  await write(model, 'delete', version, { where: (args as Write).where })
}

async function write<Row>(
  model: VersionedModel,
  method: 'update' | 'delete',
  version: string | number | undefined,
  args: Write,
): Promise<Row> {
  const methods = model as unknown as Record<typeof method, (args: Write) => Promise<Row>>
  if (version === undefined) return methods[method](args)
  if (!/^\d+$/.test(String(version)) || Number(version) > LARGEST_INT) {
    throw new TypeError(`"${version}" is not a row's version. The path's GET must return \`etag: row.version\`.`)
  }
  try {
    return await methods[method]({ ...args, where: { ...args.where, version: Number(version) } })
  } catch (error) {
    const { code, meta } = error as { code?: string; meta?: { model?: string; modelName?: string } }
    // A nested write can also miss a row of another model.
    if (code !== 'P2025' || (meta?.model && meta.model !== meta.modelName)) throw error
    throw new Problem(412, 'It has changed since it was read. Read it again, and repeat the change.')
  }
}
