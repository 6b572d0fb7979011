import { createHash, randomBytes, timingSafeEqual } from 'node:crypto'
import { SetupError } from 'specbound'
import type { Security } from '../../../generated/network/index.ts'

const SHORTEST_TOKEN = 16
const ROLES = [
  { id: 'viewer', variable: 'VIEWER_TOKEN', scopes: ['read'] },
  { id: 'operator', variable: 'OPERATOR_TOKEN', scopes: ['read', 'write'] },
]

const digest = (text: string): Buffer => createHash('sha256').update(text).digest()

/** A token that the environment does not give is made for this run, and is in `made` by its role. */
export function readTokens(env: NodeJS.ProcessEnv): { security: Security; made: Map<string, string> } {
  const made = new Map<string, string>()
  const known = ROLES.map(({ id, variable, scopes }) => {
    const token = env[variable] || randomBytes(18).toString('base64url')
    if (token.length < SHORTEST_TOKEN) throw new SetupError(`${variable} needs at least ${SHORTEST_TOKEN} characters.`)
    if (!env[variable]) made.set(id, token)
    return { principal: { id, scopes }, digest: digest(token) }
  })
  return {
    security: { token: (token) => known.find((each) => timingSafeEqual(each.digest, digest(token)))?.principal },
    made,
  }
}
