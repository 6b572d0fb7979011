import { SetupError, suggest } from '../contract/findings.ts'
import { memoryWebhookStore } from './memory-store.ts'
import { isSecret, SECRET_FORM } from './signature.ts'
import type { WebhookOptions } from './types.ts'

export interface WebhookSettings extends Required<WebhookOptions> {
  /** For the mock: not even a public address is called unless it is in `allow`. */
  onlyAllowed: boolean
}

const HOUR = 3600
const RETRY_DELAYS = [5, 30, 120, 600, HOUR / 2, 2 * HOUR, 5 * HOUR, 10 * HOUR, 24 * HOUR]
const YEAR = 365 * 24 * HOUR

export function readWebhookSettings(options: WebhookOptions, env: NodeJS.ProcessEnv = process.env): WebhookSettings {
  const listed = (name: string): string[] | undefined =>
    env[name] ? env[name].split(/[\s,]+/).filter(Boolean) : undefined
  const settings: WebhookSettings = {
    store: options.store ?? memoryWebhookStore(),
    allow: options.allow ?? listed('WEBHOOK_ALLOW') ?? [],
    secrets: options.secrets ?? listed('WEBHOOK_SECRETS') ?? [],
    retryDelays: options.retryDelays ?? listed('WEBHOOK_RETRY_DELAYS')?.map(Number) ?? RETRY_DELAYS,
    timeout: options.timeout ?? 15,
    concurrency: options.concurrency ?? 4,
    retention: options.retention ?? 14 * 24 * HOUR,
    onlyAllowed: false,
  }
  const known = Object.keys(settings).filter((name) => name !== 'onlyAllowed')
  for (const name of Object.keys(options).filter((each) => !known.includes(each))) {
    throw new SetupError(`createWebhooks has no option "${name}". ${suggest(name, known)}`.trim())
  }
  const { store, allow, secrets, retryDelays, timeout, concurrency, retention } = settings
  const within = (value: unknown, most: number): boolean => typeof value === 'number' && value > 0 && value <= most
  const rules: [boolean, string][] = [
    [typeof store.claim === 'function', '`store` must be the result of `await database.webhookStore()`.'],
    [Array.isArray(allow), "`allow` must be a list, such as ['loopback']."],
    [
      typeof secrets === 'function' || (Array.isArray(secrets) && secrets.every(isSecret)),
      `\`secrets\` or WEBHOOK_SECRETS must be a list of secrets, and one is not valid. ${SECRET_FORM}`,
    ],
    [
      Array.isArray(retryDelays) && retryDelays.every((delay) => delay === 0 || within(delay, YEAR)),
      '`retryDelays` or WEBHOOK_RETRY_DELAYS must be a list of seconds, such as 5, 60, 600.',
    ],
    [within(timeout, HOUR), `\`timeout\` must be a number of seconds above zero, and at most ${HOUR}.`],
    [Number.isInteger(concurrency) && within(concurrency, 64), '`concurrency` must be a whole number from 1 to 64.'],
    [within(retention, 100 * YEAR), '`retention` must be a number of seconds above zero.'],
  ]
  const broken = rules.flatMap(([holds, message]) => (holds ? [] : `Webhooks: ${message}`))
  if (broken.length > 0) throw new SetupError(broken.join('\n'))
  return settings
}
