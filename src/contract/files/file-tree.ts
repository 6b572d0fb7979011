import { readdirSync, statSync } from 'node:fs'

/** Where the local files of a contract come from. Paths are absolute. */
export interface FileTree {
  kindOf(path: string): 'file' | 'folder' | undefined
  /** None for what is no folder. */
  namesIn(folder: string): string[]
  /** The content of a file that is not on disk. Throws `Unreadable`. */
  read?(file: string): Uint8Array
  /** What positions call a file, where that is not its path. */
  nameOf?(file: string): string
}

export const DISK: FileTree = {
  kindOf(path) {
    try {
      const stats = statSync(path)
      return stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : undefined
    } catch {
      return undefined
    }
  },
  namesIn(folder) {
    try {
      return readdirSync(folder)
    } catch {
      return []
    }
  },
}
