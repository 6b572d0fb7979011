import type { AnyResult } from './plan.ts'

const IDEMPOTENT = ['GET', 'HEAD', 'OPTIONS', 'QUERY', 'PUT', 'DELETE']
const PASSING = [408, 502, 503, 504]

/** The seconds to wait before sending a request again, or nothing if that would be unsafe or no use. */
export function retryDelay(result: AnyResult, method: string, hasKey: boolean, attempt: number): number | undefined {
  const asked = retryAfter(result.response)
  const isLost = result.ok === false && result.problem.type === 'urn:specbound:problem:no-answer'
  // A 409 with `Retry-After` says that the first request with this key is still running.
  const mayPass = isLost || PASSING.includes(result.status) || (hasKey && result.status === 409 && asked !== undefined)
  // A 429 refuses a request before it has any effect (RFC 6585, 4).
  if (result.status !== 429 && !(mayPass && (hasKey || IDEMPOTENT.includes(method)))) return undefined
  return asked ?? Math.min(0.25 * 2 ** attempt, 8) * (0.5 + Math.random() / 2)
}

/** RFC 9110, 10.2.3: seconds, or a date. */
export function retryAfter(response: Response | undefined): number | undefined {
  const value = response?.headers.get('retry-after') ?? ''
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value)
  const now = Date.parse(response?.headers.get('date') ?? '') || Date.now()
  const seconds = (Date.parse(value) - now) / 1000
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds)
}

/** A timer that is set for longer than about 24 days fires at once. */
export function milliseconds(seconds: number): number {
  return Math.min(seconds * 1000, 2 ** 31 - 1)
}

export function pause(seconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer)
      signal?.removeEventListener('abort', end)
      resolve()
    }
    const timer = setTimeout(end, milliseconds(seconds))
    signal?.addEventListener('abort', end)
    if (signal?.aborted) end()
  })
}

/** A version 4 UUID. Browsers have `crypto.randomUUID` only on HTTPS pages. */
export function newKey(): string {
  const digits = Array.from(crypto.getRandomValues(new Uint8Array(36)), (byte) => byte % 16)
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (kind, index) => {
    const digit = digits[index] ?? 0
    return (kind === 'y' ? 8 + (digit % 4) : digit).toString(16)
  })
}
