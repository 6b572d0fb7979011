import { openSheet } from 'specbound'
import type { Handlers } from '../../../../generated/shop/index.ts'
import type { Shop } from '../shop.ts'
import { columnOf, FIELDS } from './import/merge.ts'
import { ProductImport } from './import/product-import.ts'
import { COLUMNS } from './import/product-row.ts'

export const productImportHandlers = ({ prisma }: Shop) =>
  ({
    async importProducts({ query: { columns: headings, dryRun, onConflict, ...options }, body }) {
      const sheet = await openSheet('file' in body ? body.file : body, { columns: COLUMNS, headings, ...options })
      const namesProducts = 'sku' in sheet.headings || 'exportStamp' in sheet.headings
      const hasValues = FIELDS.some((field) => columnOf(field) in sheet.headings)
      if (!namesProducts || !hasValues) sheet.requireColumns('name', 'price')
      return { status: 200, body: await ProductImport.run(prisma, sheet, { dryRun, onConflict }) }
    },
  }) satisfies Partial<Handlers>
