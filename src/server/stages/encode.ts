import { HAL_FORMS_TYPE } from '../../contract/media-type.ts'
import { collectionOf } from '../../contract/resources/collections.ts'
import { writeHal } from '../../media/hal.ts'
import { writeJson } from '../../media/json.ts'
import { itemsOf, type Representation } from '../../media/representation.ts'
import { writeXml } from '../../media/write-xml.ts'
import type { Site } from '../site.ts'
import type { Variant } from './answer.ts'

/** Writes data in the negotiated format. HTML needs more than the data, and is written in `html/page.ts`. */
export function encode({ contract }: Site, variant: Variant, representation: Representation): string | Promise<string> {
  const { data, shape } = representation
  switch (variant.kind) {
    case 'hal':
      return writeHal(representation, contract.schemas, variant.type === HAL_FORMS_TYPE)
    case 'xml':
      return writeXml(data, shape)
    case 'csv':
      return writeCsv(representation)
    default:
      return writeJson(data)
  }
}

async function writeCsv({ data, shape }: Representation): Promise<string> {
  const { CsvTable } = await import('../../media/csv.ts')
  const collection = Array.isArray(data) ? { item: shape.items } : collectionOf(shape)
  const rows = collection ? itemsOf(data, collection) : [data]
  const table = new CsvTable(collection?.item ?? shape, rows)
  return table.header() + table.rows(rows)
}
