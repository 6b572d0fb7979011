import type { HandlerModule } from 'specbound'
import type { Handlers, Security } from '../../../generated/shop/index.ts'
import { categoryHandlers } from './catalogue/categories.ts'
import { exportHandlers } from './catalogue/export.ts'
import { categoryImportHandlers } from './catalogue/import-categories.ts'
import { productImportHandlers } from './catalogue/import-products.ts'
import { productHandlers } from './catalogue/products.ts'
import { fileHandlers } from './files/files.ts'
import { imageHandlers } from './files/images.ts'
import { orderHandlers } from './orders/orders.ts'
import { stepHandlers } from './orders/steps.ts'
import { webhookHandlers } from './orders/webhooks.ts'
import { reportHandlers } from './reports/reports.ts'
import type { Shop } from './shop.ts'
import { openShop, REQUEST_SECONDS } from './start/open-shop.ts'
import { signInHandlers } from './users/sign-in.ts'
import { userHandlers } from './users/users.ts'

export function shopModule(shop: Shop): HandlerModule {
  const handlers: Handlers = {
    ...productHandlers(shop),
    ...categoryHandlers(shop),
    ...productImportHandlers(shop),
    ...categoryImportHandlers(shop),
    ...exportHandlers(shop),
    ...userHandlers(shop),
    ...signInHandlers(shop),
    ...orderHandlers(shop),
    ...stepHandlers(shop),
    ...webhookHandlers(shop),
    ...fileHandlers(shop),
    ...imageHandlers(shop),
    ...reportHandlers(shop),
  }
  const security: Security = { login: shop.tokens.verify }
  // Storing a file holds a database connection, so large ones take turns and leave the others to reads.
  const limits = { requestTime: REQUEST_SECONDS, concurrentUploads: 1 }
  return { ...shop.serverOptions, limits, handlers, security, webhooks: shop.webhooks }
}

export default async (): Promise<HandlerModule> => shopModule(await openShop(process.env))
