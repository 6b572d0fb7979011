import { basename, dirname, extname } from 'node:path'
import { watch } from 'chokidar'
import { ContractError, SetupError } from '../../contract/findings.ts'
import { listen } from '../../server/http/listen.ts'
import { announce, closeOnSignal, type ListenFlags, type Version } from '../serving.ts'

/** Has a change to any of these files cause a reload. */
export type Follow = (files: readonly string[]) => void

/** Makes a version from the sources as they are now. `earlier` is the one that it will replace. */
export type Load<Own extends Version> = (follow: Follow, earlier?: Own) => Promise<Own>

/** In milliseconds. An editor's "save all" is several changes. */
const SETTLE = 100
const SOURCE = /^\.(ya?ml|json|raml|[cm]?[jt]sx?)$/i

/** Serves the newest version that loads. Requests under way finish on the version that they began on. */
export async function serveWatching<Own extends Version>(load: Load<Own>, flags: ListenFlags): Promise<void> {
  const known = new Set<string>()
  const folders = new Set<string>()
  // Folders rather than files: editors save by renaming, and the cure for a broken edit may be a new file.
  const watchers: ReturnType<typeof watch>[] = []
  const scans: Promise<void>[] = []
  const retiring = new Set<Promise<void>>()
  /** What is wrong with the sources, while they are broken. */
  let fault: string | undefined
  let timer: NodeJS.Timeout | undefined
  let isClosing = false

  function watchFolder(folder: string): void {
    if (folders.has(folder) || isClosing) return
    folders.add(folder)
    const watcher = watch(folder, { depth: 0, ignoreInitial: true }).on('all', noticed)
    watcher.on('error', (error) => console.error(`${folder} cannot be watched: ${(error as Error).message}`))
    watchers.push(watcher)
    scans.push(new Promise((resolve) => watcher.once('ready', resolve)))
  }

  const follow: Follow = (files) => {
    for (const file of files.filter((each) => !/^https?:/.test(each))) {
      known.add(file)
      watchFolder(dirname(file))
    }
  }

  let isEdited = false
  function noticed(event: string, path: string): void {
    const isNewFolder = event === 'addDir' && !/^(node_modules$|\.)/.test(basename(path))
    if (fault !== undefined && isNewFolder) watchFolder(path)
    if (!known.has(path) && (fault === undefined || !(isNewFolder || SOURCE.test(extname(path))))) return
    isEdited ||= known.has(path)
    clearTimeout(timer)
    timer = setTimeout(() => {
      queue = queue.then(reload)
    }, SETTLE)
  }

  async function reload(): Promise<void> {
    if (isClosing) return
    const [earlier, wasEdited] = [current, isEdited]
    isEdited = false
    try {
      current = await load(follow, earlier)
      fault = undefined
      const retired = earlier.api.close().catch((error) => console.error(describe(error)))
      retiring.add(retired)
      void retired.then(() => retiring.delete(retired))
      await Promise.all(scans)
      console.log(['Reloaded.', ...(current.notes.join() === earlier.notes.join() ? [] : current.notes)].join('\n'))
    } catch (error) {
      if (error instanceof ContractError) follow(error.findings.map(({ position }) => position.file))
      // Any file may be the cure, but one that is not is no reason to repeat the fault.
      const isNews = wasEdited || fault !== describe(error)
      fault = describe(error)
      await Promise.all(scans)
      if (isNews) console.error(`${fault}\nThe last good version is still running.`)
    }
  }

  const first = load(follow)
  let queue: Promise<unknown> = first.catch(() => {})
  let current = await first
  const listener = await listen(() => current.api, flags)
  closeOnSignal(async () => {
    isClosing = true
    await Promise.all([queue, ...watchers.map((watcher) => watcher.close())])
    await listener.close(Promise.all([...retiring, current.api.close()]).then(() => {}))
  })
  await Promise.all(scans)
  announce(listener.origin, current.contracts, [...current.notes, 'Watching for changes.'])
}

function describe(error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  return error.name === SetupError.name ? error.message : String(error.stack)
}
