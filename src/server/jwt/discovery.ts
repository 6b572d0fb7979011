import { asObject, type JsonObject } from '../../contract/json.ts'

const MAX_BYTES = 1024 * 1024

export function isHttpUrl(value: unknown): value is string {
  return typeof value === 'string' && /^https?:\/\//i.test(value) && URL.canParse(value)
}

/** The address of an issuer's keys, by OpenID Connect Discovery 1.0 (section 4) or else RFC 8414 (section 3). */
export async function discoverKeys(issuer: string, signal: AbortSignal): Promise<string> {
  const { origin, pathname, protocol } = new URL(issuer)
  const path = pathname.replace(/\/$/, '')
  const usual = `${origin}${path}/.well-known/openid-configuration`
  const metadata =
    (await fetchDocument(usual, signal)) ??
    (await fetchDocument(`${origin}/.well-known/oauth-authorization-server${path}`, signal))
  if (!metadata) throw new Error(`There is nothing at ${usual}. Check \`issuer\`, or give \`jwksUri\`.`)
  if (metadata.issuer !== issuer) {
    throw new Error(
      `The provider's metadata gives its issuer as ${JSON.stringify(metadata.issuer)}. \`issuer\` must be exactly that.`,
    )
  }
  const address = metadata.jwks_uri
  if (!isHttpUrl(address)) throw new Error("The provider's metadata has no `jwks_uri`. Give `jwksUri`.")
  if (protocol === 'https:' && new URL(address).protocol !== 'https:') {
    throw new Error(`The provider's keys are at ${address}, which is not https.`)
  }
  return address
}

/** Undefined for a 404. Redirects are not followed, since one could lead from https to http. */
export async function fetchDocument(url: string, signal: AbortSignal): Promise<JsonObject | undefined> {
  try {
    const accept = 'application/json, application/jwk-set+json'
    const response = await fetch(url, { signal, redirect: 'manual', headers: { accept } })
    if (response.status !== 200) {
      await response.body?.cancel()
      if (response.status === 404) return undefined
      throw new Error(`the status is ${response.status}`)
    }
    const chunks: Uint8Array[] = []
    let size = 0
    for await (const chunk of response.body ?? []) {
      size += chunk.length
      if (size > MAX_BYTES) throw new Error('it is larger than 1 MiB')
      chunks.push(chunk)
    }
    return asObject(JSON.parse(Buffer.concat(chunks).toString()))
  } catch (error) {
    const { message, cause } = error as Error & { cause?: NodeJS.ErrnoException }
    throw new Error(`${url} cannot be read: ${signal.aborted ? 'it timed out' : (cause?.code ?? message)}.`)
  }
}
