import { randomBytes } from 'node:crypto'
import { existsSync } from 'node:fs'
import { readFile, rename, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { SetupError } from 'specbound'

export interface Secrets {
  jwtSecret: string
  /** Needed only while the shop has no admin. */
  adminPassword: string | undefined
}

/** HS256 needs a key as long as its hash (RFC 7518, 3.2). */
const SHORTEST_SECRET = 32
export const SECRETS_FILE = 'secrets.json'

/** From the environment. The embedded database alone may make its own, since no other instance must agree with it. */
export async function readSecrets(env: NodeJS.ProcessEnv, dataDir: string | undefined): Promise<Secrets> {
  const kept = dataDir === undefined ? undefined : await keptSecrets(join(dataDir, SECRETS_FILE))
  const jwtSecret = env.JWT_SECRET || kept?.jwtSecret
  if (!jwtSecret || jwtSecret.length < SHORTEST_SECRET) {
    throw new SetupError(
      `Set JWT_SECRET to at least ${SHORTEST_SECRET} random characters, the same on every instance. ` +
        '`openssl rand -base64 32` makes one.',
    )
  }
  return { jwtSecret, adminPassword: env.ADMIN_PASSWORD || kept?.adminPassword }
}

async function keptSecrets(file: string): Promise<Secrets> {
  if (!existsSync(file)) {
    const random = (bytes: number): string => randomBytes(bytes).toString('base64url')
    const made: Secrets = { jwtSecret: random(32), adminPassword: random(15) }
    await writeFile(`${file}.new`, `${JSON.stringify(made, null, 2)}\n`, { mode: 0o600, flush: true })
    await rename(`${file}.new`, file)
  }
  const text = await readFile(file, 'utf8')
  try {
    return JSON.parse(text)
  } catch {
    throw new SetupError(`${file} is not JSON. Repair it, or delete it, which signs everyone out.`)
  }
}
