// The symmetric scheme of Standard Webhooks: https://www.standardwebhooks.com
import { createHmac, randomBytes } from 'node:crypto'

const PREFIX = 'whsec_'
const SHORTEST_KEY = 24

export const SECRET_FORM = `Write it as ${PREFIX} and at least ${SHORTEST_KEY} random bytes in base64: \`echo ${PREFIX}$(openssl rand -base64 32)\`.`

export function newSecret(): string {
  return PREFIX + randomBytes(32).toString('base64')
}

export function isSecret(secret: unknown): boolean {
  return (
    typeof secret === 'string' && /^whsec_[A-Za-z0-9+/]+={0,2}$/.test(secret) && keyOf(secret).length >= SHORTEST_KEY
  )
}

function keyOf(secret: string): Buffer {
  return Buffer.from(secret.slice(PREFIX.length), 'base64')
}

/**
 * The id ends with the event's name, because the scheme signs the id and no other header: a receiver can then trust
 * the name. A full stop separates the signed parts, so the id has none. The SDK's verifier reads this form.
 */
export function newEventId(event: string): string {
  return `msg_${randomBytes(16).toString('hex')}_${encodeURIComponent(event).replaceAll('.', ':')}`
}

export function signatureHeaders(id: string, body: Uint8Array, secrets: readonly string[]): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000))
  const sign = (secret: string): string =>
    `v1,${createHmac('sha256', keyOf(secret)).update(`${id}.${timestamp}.`).update(body).digest('base64')}`
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': secrets.map(sign).join(' ') }
}
