import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { encodeRequest } from '../../src/samples/encode-request.ts'
import { sampleRequest } from '../../src/samples/request.ts'
import { projectRoot } from '../support/files.ts'

export const corpus = join(projectRoot, '../shared/corpus')
export const entries = readFileSync(join(corpus, 'MANIFEST.tsv'), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split('\t'))
  .map(([entry, , operations]) => ({ entry, operations: Number(operations) }))

function withCredentials({ securitySchemes }, { security }, { url, headers, ...rest }) {
  const all = { ...headers }
  for (const scheme of (security[0] ?? []).map((need) => securitySchemes[need.scheme])) {
    if (scheme.type === 'basic') all.authorization = `Basic ${btoa('any:thing')}`
    else if (scheme.type !== 'apiKey') all.authorization = `${scheme.scheme ?? 'Bearer'} anything`
    else if (scheme.in === 'header') all[scheme.name.toLowerCase()] ??= 'anything'
    else if (scheme.in === 'cookie') all.cookie = [all.cookie, `${scheme.name}=anything`].filter(Boolean).join('; ')
    else url += `${url.includes('?') ? '&' : '?'}${scheme.name}=anything`
  }
  return { ...rest, url, headers: all }
}

/** One small valid request, with any credentials that it needs. */
export function requestFor(contract, operation) {
  const sample = sampleRequest(contract, operation, { size: 'minimal' })
  // `fetch` sends no body with these.
  if (sample && /^(GET|HEAD)$/.test(operation.method)) delete sample.body
  return sample && withCredentials(contract, operation, encodeRequest(contract, operation, sample))
}
