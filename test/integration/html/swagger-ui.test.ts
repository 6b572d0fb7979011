import { join } from 'node:path'
import { expect, test } from 'vitest'
import { startApi } from '../../support/api.ts'
import { openPage } from '../../support/browser.ts'
import { projectRoot } from '../../support/files.ts'

test('Swagger UI fits a phone, with operations open and a response shown', { timeout: 180_000 }, async () => {
  const versions = ['openapi', 'v2'].map((name) => ({
    contract: join(projectRoot, `spec/shop/${name}.yaml`),
    handlers: {},
    security: name === 'v2' ? {} : { login: () => null },
  }))
  const { origin } = await startApi({ versions })
  const page = await openPage({ viewport: { width: 320, height: 700 } })
  page.setDefaultTimeout(90_000)
  await page.goto(`${origin}/docs/`)
  for (const id of ['replaceProduct', 'listProducts']) {
    const operation = page.locator(`.opblock[id$="-${id}"]`)
    await operation.locator('.opblock-summary-control').dispatchEvent('click')
    await operation.locator('.try-out__btn').dispatchEvent('click')
  }
  await page.locator('[id$="-listProducts"] .execute').dispatchEvent('click')
  await page.locator('.live-responses-table').waitFor()
  await page.locator('[id$="-replaceProduct"] .responses-table [data-name=model]').first().dispatchEvent('click')
  for (const width of [320, 375]) {
    await page.setViewportSize({ width, height: 700 })
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width)
  }
})
