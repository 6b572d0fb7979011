import type { Contract, Operation } from '../contract/model.ts'
import { schemesOf } from '../server/credentials.ts'
import type { ExampleSettings } from './examples.ts'
import { RESET_PATH } from './mock.ts'
import { queryOf } from './state/lists/listing.ts'
import type { State } from './state/state.ts'

/** What start-up says about a mock. */
export function summaryOf(contract: Contract, { dynamic }: ExampleSettings, state: State | undefined): string[] {
  const source = dynamic ? 'dynamic data' : 'static examples'
  const isSecured = schemesOf(contract.operations).length > 0
  return [
    ...(state ? routeLines(contract, state, source) : [`Prism responds to every operation, with ${source}.`]),
    ...(isSecured ? ['A secured operation requires a credential, but accepts any value.'] : []),
  ]
}

/** Which operations use the state, and how, and which fall back to Prism. */
function routeLines(contract: Contract, state: State, source: string): string[] {
  const store = state.current()
  const stateful: string[] = []
  const others: string[] = []
  const line = ({ method, path }: Operation): string => `  ${method.padEnd(6)} ${path}`
  for (const operation of contract.operations) {
    const route = state.routing.routes.get(operation)
    if (!route || !store.keeps(route.resource.entity)) others.push(line(operation))
    else {
      const ignored = route.role === 'list' ? queryOf(contract, operation, route.resource.entity).ignored : []
      const aside = ignored.length > 0 ? `  (ignores ${ignored.join(', ')})` : ''
      stateful.push(`  ${route.role.padEnd(7)}${line(operation)}${aside}`)
    }
  }
  return [
    ...(stateful.length > 0
      ? [`Stateful, until POST ${RESET_PATH}:`, ...stateful]
      : ['No collection was recognised, so nothing is stateful.']),
    ...(others.length > 0 ? [`From Prism, with ${source}:`, ...others] : []),
  ]
}
