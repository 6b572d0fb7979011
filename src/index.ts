export { SetupError } from './contract/findings.ts'
export { type DecodedText, decodeText, readText } from './contract/text-decoding.ts'
export { type Api, createApi } from './server/api.ts'
export type {
  AroundHandler,
  BasicCredentials,
  Bytes,
  DecimalLike,
  Download,
  FormatError,
  Handler,
  HandlerRequest,
  HeaderValue,
  Logger,
  Principal,
  Reply,
  RequestContext,
  RequestDetails,
  ServerEvent,
  Verifier,
} from './server/handler.ts'
export { download } from './server/handler.ts'
export { type JwtOptions, type JwtPrincipal, jwtVerifier } from './server/jwt/verifier.ts'
export type { ApiOptions, HandlerModule } from './server/options.ts'
export { Problem, type Violation } from './server/problem.ts'
export type { IdempotencyStore } from './server/stores/idempotency-store.ts'
export { type OpenSheet, type OpenSheetOptions, openSheet } from './sheets/open-sheet.ts'
export { readSheet, type Sheet, type SheetOptions } from './sheets/read-sheet.ts'
export type { SheetRow } from './sheets/sheet-row.ts'
export { writeXlsx } from './sheets/write-xlsx.ts'
export type { Delivery, Endpoint } from './webhooks/store.ts'
export type { WebhookOptions, Webhooks } from './webhooks/types.ts'
export { createWebhooks } from './webhooks/webhooks.ts'
