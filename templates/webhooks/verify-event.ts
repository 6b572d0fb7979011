// The symmetric scheme of Standard Webhooks: https://www.standardwebhooks.com

/** A webhook or a callback, as the contract describes it. */
export interface EventPlan {
  name: string
  /** How its body is read, by media type. */
  bodies: { [type: string]: 'json' | 'text' | 'bytes' }
  /** The values that a field of its body can have, where the contract lists them. */
  marks: [field: string, values: unknown[]][]
}

/** A `Request`, or the headers and the raw body of one. A body that has been parsed cannot be verified. */
export type SignedRequest =
  | { headers: { get(name: string): string | null }; arrayBuffer(): Promise<ArrayBuffer> }
  | {
      headers: { get(name: string): string | null } | { [name: string]: string | string[] | undefined }
      body: string | Uint8Array | ArrayBuffer
    }

export interface VerifyOptions<Name = string> {
  /** `whsec_…`. Give several while you change from one to another. */
  secret: string | readonly string[]
  /** Seconds by which the signature's time may differ from this clock. 300 by default. */
  tolerance?: number
  /** The one event that is expected here. Any other is refused. */
  event?: Name
}

/** The request is not an authentic event. Respond with 400 or 401, and do not act on it. */
export class EventVerificationError extends Error {
  override name = 'EventVerificationError'
}

export async function readSignedEvent(
  plans: EventPlan[],
  request: SignedRequest,
  { secret, tolerance = 300, event }: VerifyOptions,
): Promise<{ name: string; id: string; timestamp: Date; body: unknown }> {
  const keys = await signingKeys(secret)
  const { headers } = request
  const header = (name: string): string => {
    if (typeof headers.get === 'function') return headers.get(name) ?? ''
    return [Object.entries(headers).find(([key]) => key.toLowerCase() === name)?.[1] ?? []].flat().join(' ')
  }
  const [id, time, signatures] = [header('webhook-id'), header('webhook-timestamp'), header('webhook-signature')]
  if (!id || !/^\d+$/.test(time) || !signatures) {
    throw new EventVerificationError('The request needs webhook-id, webhook-timestamp and webhook-signature.')
  }
  if (!(Math.abs(Date.now() / 1000 - Number(time)) <= tolerance)) {
    throw new EventVerificationError('The signature is too old, or from the future.')
  }
  const bytes = await rawBodyOf(request)
  const head = new TextEncoder().encode(`${id}.${time}.`)
  const signed = new Uint8Array(head.length + bytes.length)
  signed.set(head)
  signed.set(bytes, head.length)
  const expected = await Promise.all(keys.map((key) => crypto.subtle.sign('HMAC', key, signed)))
  const offered = signatures.match(/(?<=(?:^|[ ,])v1,)[^ ,]+/g) ?? []
  const isAuthentic = expected
    .map((digest) => btoa(String.fromCharCode(...new Uint8Array(digest))))
    .some((digest) => offered.some((signature) => sameInConstantTime(digest, signature)))
  if (!isAuthentic) throw new EventVerificationError('No signature matches. Check the secret, and pass the raw body.')

  const plan = eventPlanFor(plans, id, bytes, event)
  const type = header('content-type').replace(/;.*/, '').trim().toLowerCase()
  const kind = Object.entries(plan.bodies).find(([declared]) => declared === type)?.[1] ?? Object.values(plan.bodies)[0]
  return { name: plan.name, id, timestamp: new Date(Number(time) * 1000), body: eventBodyOf(bytes, kind) }
}

function signingKeys(secret: VerifyOptions['secret']) {
  const secrets: unknown[] = [secret].flat()
  const isValid = (each: unknown): boolean =>
    typeof each === 'string' && /^(whsec_)?[A-Za-z0-9+/]{2,}={0,2}$/.test(each)
  if (secrets.length === 0 || !secrets.every(isValid)) throw new TypeError('`secret` must be whsec_ and then base64.')
  return Promise.all(
    secrets.map((each) => {
      const bytes = Uint8Array.from(atob(String(each).replace('whsec_', '')), (unit) => unit.charCodeAt(0))
      return crypto.subtle.importKey('raw', bytes, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign'])
    }),
  )
}

async function rawBodyOf(request: SignedRequest): Promise<Uint8Array> {
  if ('arrayBuffer' in request) return new Uint8Array(await request.arrayBuffer())
  const { body } = request
  if (typeof body === 'string') return new TextEncoder().encode(body)
  if (ArrayBuffer.isView(body)) return body
  if (typeof body?.byteLength === 'number') return new Uint8Array(body)
  throw new TypeError("The body must be the raw text or bytes. In Express, use `express.raw({ type: '*/*' })`.")
}

function sameInConstantTime(expected: string, given: string): boolean {
  let difference = expected.length ^ given.length
  for (let at = 0; at < expected.length; at++) difference |= expected.charCodeAt(at) ^ given.charCodeAt(at)
  return difference === 0
}

/** Goes only by what is signed: the id, which Specbound ends with the event's name, or else the body. */
function eventPlanFor(plans: EventPlan[], id: string, bytes: Uint8Array, expected: string | undefined): EventPlan {
  const named = id.match(/^msg_[\da-f]{32}_(.+)$/)?.[1]
  let fitting = plans.filter(({ name }) => name === (expected ?? name))
  if (named) fitting = fitting.filter(({ name }) => encodeURIComponent(name).replace(/\./g, ':') === named)
  else if (fitting.some(({ marks }) => marks.length > 0)) {
    const fields = Object(/^\s*\{/.test(new TextDecoder().decode(bytes)) ? eventBodyOf(bytes, 'json') : {})
    fitting = fitting.filter(({ marks }) => marks.every(([field, values]) => values.includes(fields[field])))
  }
  const [plan] = fitting
  if (!plan) throw new EventVerificationError(expected ? `The event is not ${expected}.` : 'The event is not known.')
  if (fitting.length > 1) throw new EventVerificationError('The request does not say which event it is. Give `event`.')
  return plan
}

function eventBodyOf(bytes: Uint8Array, kind: string | undefined): unknown {
  if (kind === undefined || (bytes.length === 0 && kind === 'json')) return undefined
  if (kind === 'bytes') return bytes
  const text = new TextDecoder().decode(bytes)
  try {
    return kind === 'json' ? JSON.parse(text) : text
  } catch {
    throw new EventVerificationError('The body is not JSON.')
  }
}
