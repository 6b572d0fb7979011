import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { writeXlsx } from 'specbound'
import { table, whole } from './figures.ts'
import { asAdmin, onPglite, onPostgres, withServer, withShop } from './shop-setup.ts'

const COLUMNS = ['sku', 'name', 'description', 'price', 'stock'] as const
const MOST_MEGABYTES = 400

interface Upload {
  rows: number
  file: Blob
}

/** A hash in each text keeps a workbook from packing unusually well. */
function productAt(n: number, cents: number): Record<(typeof COLUMNS)[number], string | number> {
  const hash = createHash('sha256').update(String(n)).digest('hex')
  const description = `Boxed in dozens, lot ${hash.slice(8, 48)}`
  return { sku: `S${n}`, name: `Item ${hash.slice(0, 8)}`, description, price: (n % 500) + cents / 100, stock: n % 90 }
}

function csvOf(bytes: number, cents: number): Upload {
  const lines = [`${COLUMNS.join()}\n`]
  for (let size = 0; size < bytes; size += lines.at(-1)?.length ?? 0) {
    const { sku, name, description, price, stock } = productAt(lines.length, cents)
    lines.push(`${sku},${name},"${description}",${price},${stock}\n`)
  }
  return { rows: lines.length - 1, file: new Blob([lines.join('')]) }
}

async function xlsxOf(bytes: number, cents: number): Promise<Upload> {
  const chunks: Buffer<ArrayBuffer>[] = []
  let [rows, size] = [0, 0]
  function* products(): Generator<ReturnType<typeof productAt>> {
    while (size < bytes) yield productAt(++rows, cents)
  }
  for await (const chunk of writeXlsx(products(), COLUMNS)) {
    chunks.push(Buffer.from(chunk))
    size += chunk.length
  }
  return { rows, file: new Blob(chunks) }
}

/** Each import has a server of its own, since the peak is that of the process's whole life. */
export async function importMemory(megabytes: number, formats: string[], databases: string[]): Promise<void> {
  const rows: string[][] = []
  for (const [format, make] of Object.entries({ CSV: csvOf, XLSX: xlsxOf })) {
    if (!formats.includes(format)) continue
    const uploads = { created: await make(megabytes * 1e6, 50), updated: await make(megabytes * 1e6, 75) }
    for (const [database, place] of Object.entries({ PostgreSQL: onPostgres, PGlite: onPglite })) {
      if (!databases.includes(database)) continue
      await place(async (env) => {
        const headers = await withShop(env, asAdmin)
        for (const [outcome, upload] of Object.entries(uploads)) {
          await withServer(env, async (url, server) => {
            const before = server.memory('peak')
            const body = new FormData()
            body.append('file', upload.file, 'products')
            const started = performance.now()
            const response = await fetch(`${url}/products/import`, { method: 'POST', headers, body })
            const { created, updated, type } = (await response.json()) as Record<string, unknown>
            // A slow machine may reach the shop's time limit, and the other rows are still worth having.
            const isLate = type === 'urn:specbound:problem:timeout'
            if (!isLate) assert.equal(Number(created) + Number(updated), upload.rows)
            const time = isLate ? 'timed out' : `${((performance.now() - started) / 1000).toFixed(0)} s`
            const peak = server.memory('peak')
            const verdict = peak > MOST_MEGABYTES ? ` (over ${MOST_MEGABYTES})` : ''
            rows.push([
              format,
              database,
              `${whole(upload.rows)} ${outcome}`,
              time,
              `${whole(before)} MB`,
              `${whole(peak)} MB${verdict}`,
            ])
          })
        }
      })
    }
  }
  console.log(`\n### Importing ${megabytes} MB (the server's largest resident set)\n`)
  console.log(table(['format', 'database', 'rows', 'time', 'after start-up', 'peak'], rows))
}
