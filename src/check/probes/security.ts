import { succeeded } from '../exchange.ts'
import { needsCredentials } from '../wire/credentials.ts'
import { type Probe, trialOf } from './probe.ts'

/** Calls a secured operation with no credentials, and with false ones. */
export const security: Probe = async (run, operation) => {
  const { contract, ledger, credentials } = run
  // A certificate is the connection's, or a proxy's, and cannot be left out here.
  const byCertificate = operation.security.some((all) =>
    all.every(({ scheme }) => contract.securitySchemes[scheme]?.type === 'mutualTLS'),
  )
  if (!needsCredentials(operation) || byCertificate) return
  const call = { what: 'a request without credentials', provokes: true, as: 'nobody' } as const
  const bare = await (await trialOf(run, operation))?.send(call)
  if (bare && succeeded(bare)) {
    ledger.add('unsecured', bare, `It requires authentication, but returned ${bare.status} without credentials.`, {
      key: operation.id,
    })
    return
  }
  if (!credentials.given) return
  const forged = await (await trialOf(run, operation))?.send({
    ...call,
    what: 'a request with invalid credentials',
    as: 'impostor',
  })
  if (forged && succeeded(forged) && !forged.headers['specbound-mock']) {
    ledger.add('any-credential-accepted', forged, 'A request with made-up credentials succeeded.')
  }
}
