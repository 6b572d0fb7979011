import { SetupError } from '../contract/findings.ts'

/** Where the upstream is. */
export interface Address {
  /** `http://localhost` for a Unix socket. */
  origin: string
  /** What takes the place of the contract's base path: empty, or with a leading and no trailing slash. */
  basePath: string
  socketPath: string | undefined
}

/** Takes a URL, or a Unix socket in nginx's form: `http://unix:/run/app.sock:/v1`. */
export function readAddress(given: string | URL | undefined): Address {
  const text = String(given ?? '')
  const [, socketPath, path = ''] = /^(?:http:\/\/)?unix:([^:]+)(?::(\/.*)?)?$/i.exec(text) ?? []
  const spelled = socketPath ? `http://localhost${path}` : text
  if (!/^https?:\/\/[^/]/i.test(spelled) || !URL.canParse(spelled)) {
    const examples = 'http://127.0.0.1:8080/v1, or http://unix:/run/app.sock:/v1 for a socket'
    throw new SetupError(`The upstream must be a URL such as ${examples}.`)
  }
  const url = new URL(spelled)
  if (url.username || url.password || /[?#]/.test(spelled)) {
    throw new SetupError("The upstream's URL must have no user name, password, query or fragment.")
  }
  return { origin: url.origin, basePath: url.pathname.replace(/\/+$/, ''), socketPath }
}

/** Moves a path, which may have a query, from one base path to another. Undefined if it is not below the first. */
export function rebase(path: string, from: string, to: string): string | undefined {
  if (!path.startsWith(from) || !'/?#'.includes(path.charAt(from.length))) return undefined
  const moved = to + path.slice(from.length)
  return to !== '' || moved[0] === '/' ? moved : `/${moved}`
}
