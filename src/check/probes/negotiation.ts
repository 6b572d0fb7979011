import { covers } from '../../contract/media-type.ts'
import { responseFor } from '../../contract/operations.ts'
import { succeeded } from '../exchange.ts'
import { type Style, stylesFor } from '../requests/styles.ts'
import { mediaOf } from '../wire/body.ts'
import { type Probe, readingOf, trialOf } from './probe.ts'

/** Asks for each media type that a GET declares, and for one that it does not. */
export const responseTypes: Probe = async (run, operation) => {
  const { ledger } = run
  const reading = await readingOf(run, operation)
  if (!reading) return
  const { first } = reading
  const others = responseFor(operation, 200)?.content.filter(({ type }) => type !== first.sent.headers.accept) ?? []
  for (const { type } of others.filter((media) => !media.type.includes('*'))) {
    const exchange = await reading.send({ what: `a request for ${type}`, provokes: true, headers: { accept: type } })
    if (exchange.status === 406)
      ledger.add('media-type-refused', exchange, `A request for ${type}, which is declared, got 406.`)
    if (exchange.status !== 200 || !mediaOf(exchange)) continue
    if (!covers(type, exchange.type))
      ledger.add('accept-ignored', exchange, `A request for ${type} got ${exchange.type}.`)
    else if (exchange.type !== first.type && !/(^|,)\s*(accept|\*)\s*(,|$)/i.test(exchange.headers.vary ?? '')) {
      ledger.add('missing-vary', exchange, 'The response depends on Accept, and Vary does not say so.')
    }
  }
  await reading.send({
    what: 'a request for an unknown media type',
    provokes: true,
    headers: { accept: 'application/x-unknown' },
  })
}

/** Sends a valid body in each media type that is declared. */
export const requestTypes: Probe = async (run, operation) => {
  const { accepted, style } = run.recordOf(operation)
  if (!accepted || !succeeded(accepted)) return
  for (const media of operation.body?.content.filter((each) => each !== accepted.request?.body?.media) ?? []) {
    const trial = await trialOf(run, operation, { ...(stylesFor(run.contract, operation, style)[0] as Style), media })
    const exchange = await trial?.send({ what: `a valid body as ${media.type}`, provokes: true })
    if (exchange?.status === 415 && !media.type.includes('*')) {
      run.ledger.add('media-type-refused', exchange, `A body as ${media.type} is declared, but got 415.`)
    }
  }
}
