import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { folderWith } from './files.ts'

const pattern = (glob) =>
  new RegExp(`^${glob.replaceAll('.', '\\.').replace(/\*\*\/|\*/g, (stars) => (stars === '*' ? '[^/]*' : '(.*/)?'))}$`)

/**
 * Follows a project's Dockerfile without Docker. Each stage is a clean folder that stands for its WORKDIR, and this
 * machine's Node stands for the base image. Like Docker, it runs nothing again while what was copied is the same.
 */
export function imageBuilder(run) {
  const layers = new Map()
  return async (project) => {
    const read = (name) => readFileSync(join(project, name), 'utf8')
    const ignored = read('.dockerignore').trim().split('\n').map(pattern)
    const filter = (path) => !ignored.some((each) => each.test(relative(project, path)))
    const stages = {}
    let image
    for (const [, instruction, rest] of read('Dockerfile')
      .replace(/\\\n/g, '')
      .matchAll(/^([A-Z]+) (.*)/gm)) {
      const words = rest.split(' ').filter((word) => !word.startsWith('--'))
      const from = stages[rest.match(/--from=(\S+)/)?.[1]]
      if (instruction === 'FROM') {
        image = { folder: folderWith(), env: {}, user: 'root' }
        stages[words[2] ?? 'last'] = image
      } else if (instruction === 'WORKDIR') image.workdir = rest
      else if (instruction === 'ENV') Object.assign(image.env, Object.fromEntries(words.map((word) => word.split('='))))
      else if (instruction === 'USER') image.user = rest
      else if (instruction === 'CMD' || instruction === 'HEALTHCHECK')
        image[instruction] = JSON.parse(rest.match(/\[.*/))
      else if (instruction === 'COPY' && /^\.\/?$/.test(words.pop())) {
        if (from) cpSync(join(from.folder, relative(from.workdir, words[0])), image.folder, { recursive: true })
        else if (words[0] === '.') cpSync(project, image.folder, { recursive: true, filter })
        else {
          const names = readdirSync(project).filter((name) => words.some((glob) => pattern(glob).test(name)))
          for (const name of names.filter((each) => filter(join(project, each)))) {
            cpSync(join(project, name), join(image.folder, name))
          }
          image.key = JSON.stringify(names.map((name) => [name, read(name)]))
        }
      } else if (instruction === 'RUN') {
        const key = image.key && image.key + rest
        image.key = undefined
        if (layers.has(key)) image.folder = layers.get(key)
        else await run(rest, image.folder)
        if (key) layers.set(key, image.folder)
      } else if (instruction !== 'EXPOSE') throw new Error(`This cannot follow: ${instruction} ${rest}`)
    }
    return { ...image, stages }
  }
}
