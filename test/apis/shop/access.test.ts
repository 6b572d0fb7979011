import { randomUUID } from 'node:crypto'
import { expect, test } from 'vitest'
import { loadContract } from '../../../src/contract/load.ts'
import { formOf, PNG, shopContract } from '../../support/shop.ts'
import { cartOf, orderIn, patch, sharedShop } from './shared-shop.ts'

const shop = sharedShop()
const { operations } = await loadContract(shopContract)
const unique = () => randomUUID().slice(0, 13)
const firstOf = async (answer) => (await answer).body.items[0].id

// Each makes something new, which belongs to `owner` if it belongs to anyone, and gives the values for its path.
const nothing = async () => []
const user = async (owner) => [owner.id]
const product = async () => [(await shop.product()).id]
const category = async () => [(await shop.admin.request('/categories', { json: { name: unique() } })).body.id]
const order = (status) => async (owner) => [(await orderIn(shop, owner, status)).id]
const file = async (owner) => [await firstOf(owner.request('/files', formOf('files', ['a.txt', 'a'])))]
const report = async () => [(await shop.prisma.report.create({ data: { lastOrderId: 0, status: 'done' } })).id]
const newEndpoint = { url: 'https://example.com/events', events: ['order.corrected'] }
const endpoint = async () => [(await shop.webhooks.endpoints.create(newEndpoint)).id]
async function delivery() {
  const [id] = await endpoint()
  return [(await shop.admin.request(`/webhook-endpoints/${id}/ping`, { method: 'POST' })).body.id]
}
async function image() {
  const [id] = await product()
  return [id, await firstOf(shop.admin.request(`/products/${id}/images`, formOf('files', ['a.png', PNG])))]
}

const sending = (make) => async (owner) => ({ json: await make(owner) })
const newProduct = () => ({ name: 'New', price: '1' })
const newCategory = sending(() => ({ name: unique() }))

const anyone = (status) => [status, status, status, status]
const signedIn = (status) => [401, status, status, status]
const ownerOnly = (status) => [401, status, 404, status]
const adminOnly = (status) => [401, 403, 403, status]

/** The statuses for: anonymous, the owner, another customer, an admin. */
const TABLE = {
  listProducts: [anyone(200)],
  createProduct: [adminOnly(201), nothing, sending(newProduct)],
  getProduct: [anyone(200), product],
  replaceProduct: [adminOnly(200), product, () => ({ json: newProduct(), headers: { 'if-match': '*' } })],
  updateProduct: [adminOnly(200), product, () => patch({ stock: 1 })],
  deleteProduct: [adminOnly(204), product],
  listProductImages: [anyone(200), product],
  addProductImages: [adminOnly(201), product, () => formOf('files', ['a.png', PNG])],
  getProductImage: [anyone(200), image],
  deleteProductImage: [adminOnly(204), image],
  showProductImage: [anyone(200), image],
  orderProduct: [signedIn(201), product, sending(() => ({ address: 'Here' }))],
  createProducts: [adminOnly(201), nothing, sending(() => ({ items: [newProduct()] }))],
  importProducts: [adminOnly(200), nothing, () => formOf('file', ['a.csv', 'name,price\nA,1'])],
  exportProducts: [adminOnly(200)],
  listCategories: [anyone(200)],
  createCategory: [adminOnly(201), nothing, newCategory],
  getCategory: [anyone(200), category],
  replaceCategory: [adminOnly(200), category, newCategory],
  deleteCategory: [adminOnly(204), category],
  listCategoryProducts: [anyone(200), category],
  importCategories: [adminOnly(200), nothing, () => formOf('file', ['a.csv', 'name\nA'])],
  createToken: [anyone(200), nothing, sending(({ username, password }) => ({ username, password }))],
  getMe: [signedIn(200)],
  listUsers: [adminOnly(200)],
  register: [
    anyone(201),
    nothing,
    sending(() => ({ username: unique(), email: `${unique()}@a.org`, password: unique() })),
  ],
  getUser: [ownerOnly(200), user],
  updateUser: [ownerOnly(200), user, () => patch({ name: 'New' })],
  deleteUser: [ownerOnly(204), user],
  changePassword: [
    ownerOnly(204),
    user,
    sending(({ password }) => ({ currentPassword: password, newPassword: unique() })),
  ],
  changeRole: [adminOnly(200), user, sending(() => ({ role: 'admin' }))],
  listUserOrders: [ownerOnly(200), user],
  listOrders: [adminOnly(200)],
  createOrder: [signedIn(201), nothing, sending(async () => cartOf([await shop.product(), 1]))],
  getOrder: [ownerOnly(200), order('pending')],
  getReceipt: [ownerOnly(200), order('paid')],
  payOrder: [ownerOnly(200), order('pending'), sending(() => ({ provider: 'Bank', reference: unique() }))],
  rejectPayment: [adminOnly(200), order('confirming')],
  confirmPayment: [adminOnly(200), order('confirming')],
  shipOrder: [adminOnly(200), order('paid'), sending(() => ({ carrier: 'Post' }))],
  cancelOrder: [ownerOnly(200), order('pending')],
  refundOrder: [adminOnly(200), order('paid')],
  returnOrder: [adminOnly(200), order('shipped')],
  changeTracking: [adminOnly(200), order('shipped'), sending(() => ({ trackingNumber: 'RR1' }))],
  changeAddress: [ownerOnly(200), order('paid'), sending(() => ({ address: 'There' }))],
  listFiles: [signedIn(200)],
  uploadFiles: [signedIn(201), nothing, () => formOf('files', ['a.txt', 'a'])],
  getFile: [ownerOnly(200), file],
  deleteFile: [ownerOnly(204), file],
  downloadFile: [ownerOnly(200), file],
  previewFile: [ownerOnly(200), file],
  listReports: [adminOnly(200)],
  createReport: [adminOnly(202)],
  getReport: [adminOnly(303), report],
  deleteReport: [adminOnly(204), report],
  watchReport: [adminOnly(200), report],
  getReportResult: [adminOnly(200), report],
  listWebhookEndpoints: [adminOnly(200)],
  createWebhookEndpoint: [adminOnly(201), nothing, sending(() => newEndpoint)],
  getWebhookEndpoint: [adminOnly(200), endpoint],
  updateWebhookEndpoint: [adminOnly(200), endpoint, sending(() => ({ enabled: false }))],
  deleteWebhookEndpoint: [adminOnly(204), endpoint],
  rotateWebhookSecret: [adminOnly(200), endpoint],
  pingWebhookEndpoint: [adminOnly(202), endpoint],
  listWebhookDeliveries: [adminOnly(200)],
  getWebhookDelivery: [adminOnly(200), delivery],
  resendWebhookDelivery: [adminOnly(200), delivery],
}

test('the table has every operation', () => {
  expect(Object.keys(TABLE).sort()).toEqual(operations.map(({ id }) => id).sort())
})

test.each(operations)(
  '$method $path answers anonymous, owner, other customer and admin as the table says',
  async (operation) => {
    const [expected, prepare = nothing, request = () => ({})] = TABLE[operation.id]
    const statuses = []
    for (const role of ['anonymous', 'owner', 'other', 'admin']) {
      const owner = await shop.customer()
      const caller = { anonymous: shop, owner, admin: shop.admin }[role] ?? (await shop.customer())
      const values = await prepare(owner)
      const path = operation.path.replace(/\{\w+\}/g, () => values.shift())
      statuses.push((await caller.request(path, { ...(await request(owner)), method: operation.method })).status)
    }
    expect(statuses).toEqual(expected)
  },
)

test("a customer's list of files has no one else's", async () => {
  await file(await shop.customer())
  expect((await (await shop.customer()).request('/files')).body.items).toEqual([])
})
