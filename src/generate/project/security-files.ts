import { randomBytes } from 'node:crypto'
import type { Contract, SecurityScheme } from '../../contract/model.ts'
import { schemesOf } from '../../server/credentials.ts'
import { block, key, quoted } from '../code.ts'
import { type ProjectFiles, template } from './templates.ts'

export function schemesInUse({ operations, securitySchemes }: Contract): [string, SecurityScheme][] {
  const used = new Set(schemesOf(operations))
  return Object.entries(securitySchemes).filter(([name]) => used.has(name))
}

export function securityFiles({ operations }: Contract, schemes: [string, SecurityScheme][]): ProjectFiles {
  const scopes = new Set(operations.flatMap(({ security }) => security.flat()).flatMap((need) => need.scopes))
  const verifiers = schemes.map(([name, { type }]) => {
    const secret = type === 'mutualTLS' ? '(certificate) => holderOf(certificate.fingerprint256)' : 'holderOf'
    // In an object literal, only a computed `__proto__` is a member.
    const spelled = name === '__proto__' ? `[${quoted(name)}]` : key(name)
    return `${spelled}: ${type === 'basic' ? '({ password }) => holderOf(password)' : secret},`
  })
  return {
    '.env': `API_TOKEN=${randomBytes(24).toString('hex')}\n`,
    'src/security.ts': template('project/src/security.ts.txt', {
      SCOPES: `[${[...scopes].map(quoted).join(', ')}]`,
      VERIFIERS: block(verifiers).replace(/, \}$/, ' }'),
    }),
  }
}
