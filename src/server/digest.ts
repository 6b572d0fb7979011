import type { Blob } from 'node:buffer'
import { createHash, hash } from 'node:crypto'

/** SHA-256, in 43 characters that are safe in a header and a URL. */
export function digest(content: string | Uint8Array): string {
  return hash('sha256', content, 'base64url')
}

/** The same for a file, which is not read into memory for it. */
export async function digestFile(file: Blob): Promise<string> {
  const sum = createHash('sha256')
  for await (const chunk of file.stream()) sum.update(chunk)
  return sum.digest('base64url')
}
