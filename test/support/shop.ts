import { join } from 'node:path'
import { createApi } from 'specbound'
import { onTestFinished } from 'vitest'
import { shopModule } from '../../src/apis/shop/index.ts'
import { openShop } from '../../src/apis/shop/start/open-shop.ts'
import { hashPassword } from '../../src/apis/shop/users/passwords.ts'
import { withKeys } from '../../src/apis/shop/users/users.ts'
import { call } from './api.ts'
import { preparedDataDir } from './database.ts'
import { projectRoot } from './files.ts'

export const shopContract = join(projectRoot, 'spec/shop/openapi.yaml')
export const shopSecrets = { JWT_SECRET: 'for tests only, and long enough to pass', ADMIN_PASSWORD: 'admin-password' }

const PASSWORD = 'customer-password'
const passwordHash = await hashPassword(PASSWORD)
let serial = 0

/** Sends requests to paths under `url`, with a token if one is given. */
export const requester =
  (url, token) =>
  (path, init = {}) =>
    call(url + path, { ...init, headers: { ...(token && { authorization: `Bearer ${token}` }), ...init.headers } })

/**
 * A fresh shop in this process, on the embedded database with the demo catalogue unless `env` says otherwise.
 * `cleanUp` is given the function that ends it. Other options go to `createApi`.
 * Its users are made without HTTP, so they spend none of the rate limits of registering and signing in.
 */
export async function startShop({ cleanUp = onTestFinished, env = {}, ...options } = {}) {
  const endings = []
  cleanUp(async () => {
    for (const end of endings) await end()
  })
  const DATA_DIR = env.DATABASE_URL ? undefined : (env.DATA_DIR ?? (await preparedDataDir((end) => endings.push(end))))
  const shop = await openShop({ ...shopSecrets, DATA_DIR, ...env })
  endings.unshift(shop.serverOptions.close)
  const { handlers, security, ...serverOptions } = shopModule(shop)
  const api = await createApi({ contract: shopContract, handlers, security, ...serverOptions, ...options })
  endings.unshift(api.close)
  const { origin, url } = await api.listen({ port: 0 })
  const { prisma } = shop

  async function signedIn(user, password) {
    const token = await shop.tokens.issue(user)
    const { id, username, email } = user
    const headers = { authorization: `Bearer ${token}` }
    return { id, username, email, password, token, headers, request: requester(url, token) }
  }

  return {
    origin,
    url,
    prisma,
    reportQueue: shop.reportQueue,
    webhooks: shop.webhooks,
    expiry: shop.expiry,
    implementation: { handlers, security },
    close: api.close,
    request: requester(url),
    admin: await signedIn(await prisma.user.findFirst({ where: { role: 'admin' } }), shopSecrets.ADMIN_PASSWORD),
    /** A new customer, or with `{ role: 'admin' }` another admin. */
    async customer(fields = {}) {
      const username = `customer${++serial}`
      const data = { ...withKeys({ username, email: `${username}@example.com`, ...fields }), passwordHash }
      return signedIn(await prisma.user.create({ data }), PASSWORD)
    },
    /** A new product, with 10 in stock at 2.50. */
    product: (fields = {}) =>
      prisma.product.create({ data: { sku: `T-${++serial}`, name: 'Thing', price: '2.50', stock: 10, ...fields } }),
  }
}

/** Orders that each hold three of the product `OLD`, for 0.30. */
export const addPaidOrders = (prisma, count, createdAt = '2026-01-01') => prisma.$executeRaw`
  WITH added AS (
    INSERT INTO "Order" (status, total, address, "createdAt")
    SELECT 'paid', 0.3, 'Here', ${createdAt}::text::timestamp FROM generate_series(1, ${count}::int) RETURNING id)
  INSERT INTO "OrderItem" ("orderId", position, sku, name, "unitPrice", quantity)
  SELECT id, 0, 'OLD', 'Old stock', 0.1, 3 FROM added`

/** A multipart body with these `[name, content, type]` under one field. */
export function formOf(field, ...files) {
  const body = new FormData()
  for (const [name, content, type] of files) body.append(field, new File([content], name, { type }))
  return { method: 'POST', body }
}

export const PNG = Buffer.from(
  '89504e470d0a1a0a0000000d49484452000000010000000108000000003a7e9b550000000a49444154789c636000000002000148afa4710000000049454e44ae426082',
  'hex',
)
