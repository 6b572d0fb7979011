import { existsSync, readFileSync, statSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { type ProjectFiles, template } from './templates.ts'

/** Compose prefers compose.yaml to these, so writing it would hide the user's own. */
const OTHER_COMPOSE_FILES = ['compose.yml', 'docker-compose.yaml', 'docker-compose.yml']

/** The container and the CI workflow. `flags` are those that reading the contract takes, quoted for a shell. */
export function deploymentFiles(project: string, contract: string, flags: string[]): ProjectFiles {
  const hasCompose = OTHER_COMPOSE_FILES.some((name) => existsSync(join(project, name)))
  return {
    Dockerfile: template('project/Dockerfile'),
    '.dockerignore': template('project/dockerignore'),
    ...(!hasCompose && { 'compose.yaml': template('project/compose.yaml') }),
    '.github/workflows/api.yaml': template('project/workflow.yaml', {
      CONTRACT: JSON.stringify(contract),
      FLAGS: [...flags, '--format github'].join(' '),
    }),
  }
}

/** A container and a CI runner see only the project, so a tarball of Specbound is copied beside its package.json. */
export function withTarballInside(project: string, specifier: string): { specifier: string; files: ProjectFiles } {
  const tarball = specifier.startsWith('file:') ? resolve(project, specifier.slice('file:'.length)) : undefined
  if (!tarball || !statSync(tarball, { throwIfNoEntry: false })?.isFile()) return { specifier, files: {} }
  if (dirname(tarball) === project && tarball.endsWith('.tgz')) return { specifier, files: {} }
  const name = `${basename(tarball).replace(/\.(tgz|tar\.gz|tar)$/, '')}.tgz`
  const bytes = readFileSync(tarball)
  const isThere = existsSync(join(project, name)) && readFileSync(join(project, name)).equals(bytes)
  return { specifier: `file:${name}`, files: isThere ? {} : { [name]: bytes } }
}
