import type { IncomingMessage, ServerResponse } from 'node:http'
import express, { type Request, type Response } from 'express'
import swaggerUi from 'swagger-ui-express'
import type { Contract } from '../../contract/model.ts'
import type { Exchange } from '../exchange.ts'
import { send, sendProblem } from '../http/send.ts'
import { Problem } from '../problem.ts'

/** The page loads nothing from elsewhere. It may connect elsewhere, for an OAuth 2 provider's tokens. */
const POLICY =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; connect-src *; frame-ancestors 'none'"
export const SWAGGER_UI_ASSET = /^\/(swagger-ui[\w-]*\.(js|css)|favicon-\d+x\d+\.png|oauth2-redirect\.(html|js))$/

/** Swagger UI's tables and its bar of versions have least widths that a phone does not have. */
const NARROW_STYLE = `@media (max-width: 640px) {
  .swagger-ui { overflow-wrap: anywhere }
  .swagger-ui .wrapper { padding: 0 8px }
  .swagger-ui pre { white-space: pre-wrap }
  .swagger-ui :is(.responses-table, table.parameters), .swagger-ui :is(.responses-table, table.parameters) > tbody,
  .swagger-ui :is(.responses-table, table.parameters) > tbody > tr,
  .swagger-ui :is(.responses-table, table.parameters) > tbody > tr > td { display: block; width: auto; min-width: 0; max-width: none }
  .swagger-ui :is(.responses-table, table.parameters) > thead { display: none }
  .swagger-ui .parameters-col_description { margin-bottom: 0 }
  .swagger-ui :is(.responses-inner, .table-container, .opblock-description-wrapper) { padding: 10px }
  .swagger-ui :is(select, input, textarea) { min-width: 0; max-width: 100% }
  .swagger-ui :is(.opblock-section-header, .opblock-tag, .topbar-wrapper, .select-label) { flex-wrap: wrap; row-gap: 6px }
  .swagger-ui :is(.opblock-section-header > label, .content-type-wrapper, .download-url-wrapper, .response-control-media-type) { min-width: 0; max-width: 100% }
  .swagger-ui :is(.model-box, .model-container, .model-example, .headers-wrapper, .renderedMarkdown) { max-width: 100%; overflow-x: auto }
  .swagger-ui :is(.model-box, .headers-wrapper, .btn, .opblock-section-header) { overflow-wrap: normal }
}`

export function prepareSwaggerUi(contracts: Contract[]): (exchange: Exchange) => void {
  const urls = contracts.map(({ title, version }) => ({
    name: `${title} ${version}`,
    url: `../openapi.json?version=${encodeURIComponent(version)}`,
  }))
  const options = {
    // The library pastes this into HTML with String.replace, where a dollar sign has a meaning too.
    customSiteTitle: (contracts[0] as Contract).title.replace(/[<&$]/g, (mark) => `&#${mark.charCodeAt(0)};`),
    customCss: NARROW_STYLE,
    explorer: contracts.length > 1,
    // Without `validatorUrl: null` the page would send its address to an online validator.
    swaggerOptions: {
      ...(contracts.length > 1 ? { urls } : { url: '../openapi.json' }),
      validatorUrl: null,
      displayRequestDuration: true,
      // For `initOAuth`. A provider that does not know PKCE ignores it (RFC 7636, 5).
      oauth: { usePkceWithAuthorizationCodeGrant: true },
    },
  }
  const page = swaggerUi.generateHTML(undefined, options)
  // An app of its own gives these handlers Express's methods, whichever server the request came through.
  const assets = express().disable('x-powered-by').use(swaggerUi.serveFiles(undefined, options))

  return (exchange) => {
    const { req, res, headers } = exchange
    const file = exchange.path.slice('/docs'.length)
    headers['content-security-policy'] = POLICY
    // Authorize gets its code from a popup, which the policy of middleware such as helmet would cut off from the page.
    headers['cross-origin-opener-policy'] = 'unsafe-none'
    headers['cache-control'] = 'no-cache'
    if (file === '') {
      // The page's own addresses are relative, so they need the slash.
      headers.location = `${exchange.prefix}/docs/`
      send(exchange, 301)
    } else if (file === '/') {
      headers['content-type'] = 'text/html; charset=utf-8'
      send(exchange, 200, page)
    } else if (SWAGGER_UI_ASSET.test(file)) {
      for (const [name, value] of Object.entries(headers)) res.setHeader(name, value)
      req.url = file
      serveAsset(req, res, () => sendProblem(exchange, new Problem(404)))
    } else throw new Problem(404)
  }

  function serveAsset(req: IncomingMessage, res: ServerResponse, missing: () => void): void {
    assets(req as Request, res as Response, missing)
  }
}
