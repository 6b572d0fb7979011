import { SetupError } from 'specbound'

export interface Settings {
  /** How long an order may stay pending, in milliseconds. */
  paymentPeriod: number
  /** How long a recorded payment may wait for staff to confirm it, in milliseconds. */
  confirmationPeriod: number
  /** For each customer. Infinity turns the limit off. */
  maxOpenOrders: number
  /** For each customer. Infinity turns the limit off. */
  maxAbandonedUnits: number
  seller: { name: string; address: string }
  /** An ISO 4217 code. */
  currency: string
}

const YEAR_IN_SECONDS = 365 * 24 * 60 * 60
const HIGHEST_LIMIT = 1_000_000_000

export function readSettings(env: NodeJS.ProcessEnv): Settings {
  const currency = env.SHOP_CURRENCY?.trim().toUpperCase() || 'EUR'
  if (!Intl.supportedValuesOf('currency').includes(currency)) {
    throw new SetupError(`SHOP_CURRENCY must be an ISO 4217 code such as EUR or USD, not "${env.SHOP_CURRENCY}".`)
  }
  const limit = (name: string, fallback: number): number =>
    env[name] === 'unlimited' ? Infinity : wholeNumber(env, name, fallback, HIGHEST_LIMIT, ' or "unlimited"')
  return {
    paymentPeriod: 1000 * wholeNumber(env, 'ORDER_EXPIRY_SECONDS', 3600, YEAR_IN_SECONDS),
    confirmationPeriod: 1000 * wholeNumber(env, 'CONFIRMATION_EXPIRY_SECONDS', 14 * 24 * 3600, YEAR_IN_SECONDS),
    maxOpenOrders: limit('MAX_OPEN_ORDERS', 10),
    maxAbandonedUnits: limit('MAX_ABANDONED_UNITS', 1000),
    seller: { name: env.SHOP_NAME?.trim() || 'Shop', address: env.SHOP_ADDRESS?.trim() ?? '' },
    currency,
  }
}

function wholeNumber(env: NodeJS.ProcessEnv, name: string, fallback: number, most: number, alternative = ''): number {
  const text = env[name]?.trim()
  if (!text) return fallback
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text)
  throw new SetupError(`${name} must be a whole number from 1 to ${most}${alternative}, not "${text}".`)
}
