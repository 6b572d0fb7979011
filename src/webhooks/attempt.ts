import type { WebhookSettings } from './settings.ts'
import { isSecret, SECRET_FORM, signatureHeaders } from './signature.ts'
import type { Claim, Outcome } from './store.ts'
import { Refused, type Transport } from './transport.ts'

/** In seconds. */
const LONGEST_RETRY_AFTER = 24 * 3600
/** A delay is made longer by up to this share, so that the retries after an outage do not all come at once. */
const JITTER = 0.2
/** However often a secret is rotated, the header stays short. */
const MOST_SIGNATURES = 10

/** Signs and sends a delivery once, and decides what becomes of it. `cause` is for the log alone. */
export async function attempt(
  claim: Claim,
  transport: Transport,
  settings: WebhookSettings,
  signal: AbortSignal,
): Promise<Outcome & { cause?: unknown }> {
  const { delivery, request, endpoint } = claim
  const { attempts } = delivery
  const failure = (error: string, responseStatus: number | null, delay: number | undefined): Outcome => ({
    status: delay === undefined ? 'failed' : 'pending',
    attempts,
    responseStatus,
    error,
    delay: delay ?? 0,
  })
  const backoff = (retryAfter?: string): number | undefined => retryDelay(settings.retryDelays, attempts, retryAfter)
  if (endpoint?.enabled === false) {
    return { ...failure('The endpoint is disabled.', null, undefined), attempts: attempts - 1 }
  }

  let secrets: readonly string[]
  try {
    secrets = await new Promise((resolve, reject) => {
      signal.addEventListener('abort', () => reject(signal.reason), { once: true })
      secretsOf(claim, settings).then(resolve, reject)
    })
  } catch (cause) {
    return { ...failure('There is no secret to sign it with.', null, backoff()), cause }
  }
  try {
    const signature = signatureHeaders(delivery.eventId, request.body, secrets)
    const headers = { 'user-agent': 'Specbound', ...request.headers, ...signature }
    const { status, retryAfter } = await transport.send(delivery.url, { ...request, headers }, signal)
    if (status >= 200 && status < 300) {
      return { status: 'delivered', attempts, responseStatus: status, error: null, delay: 0 }
    }
    const error = `The receiver responded with ${status}.${status < 400 ? ' Redirects are not followed.' : ''}`
    return failure(error, status, status === 410 ? undefined : backoff(retryAfter))
  } catch (error) {
    if (error instanceof Refused) return failure(error.message, null, undefined)
    if (signal.aborted) return failure(`There was no response within ${settings.timeout} seconds.`, null, backoff())
    // The message may name an address, and the subscriber may get to read this.
    const { code, name } = error as NodeJS.ErrnoException
    return failure(`The request failed (${code ?? name}).`, null, backoff())
  }
}

async function secretsOf({ delivery, endpoint }: Claim, { secrets }: WebhookSettings): Promise<readonly string[]> {
  if (endpoint) {
    const { current, earlier } = endpoint.secrets
    const valid = earlier.filter(({ until }) => until > Date.now()).map(({ secret }) => secret)
    return [current, ...valid].slice(0, MOST_SIGNATURES)
  }
  const given = typeof secrets === 'function' ? await secrets(delivery) : secrets
  if (Array.isArray(given) && given.length > 0 && given.every(isSecret)) return given
  throw new Error(`The option \`secrets\` must give a list of at least one secret. ${SECRET_FORM}`)
}

/** Seconds to wait after so many attempts, or undefined if there are to be no more. */
export function retryDelay(delays: readonly number[], attempts: number, retryAfter = ''): number | undefined {
  const planned = delays[attempts - 1]
  if (planned === undefined) return undefined
  // Seconds or a date (RFC 9110, 10.2.3). The oldest form of date does not say that it is in GMT.
  const text = retryAfter.trim()
  const asked = /^\d+$/.test(text) ? Number(text) : (Date.parse(text.replace(/( GMT)?$/, ' GMT')) - Date.now()) / 1000
  return Math.max(planned * (1 + Math.random() * JITTER), Math.min(asked || 0, LONGEST_RETRY_AFTER))
}
