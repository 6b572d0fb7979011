import { isUtf8 } from 'node:buffer'
import { readText } from '../contract/text-decoding.ts'
import { Malformed } from './malformed.ts'

/** Decodes a body or a part by its declared charset, or else as UTF-8. It never guesses. */
export function declaredText(bytes: Buffer, charset: string | undefined, pointer?: string): string {
  if (charset === undefined || /^utf-?8$/i.test(charset)) {
    if (!isUtf8(bytes)) throw new Malformed('is not valid UTF-8; name its charset in the Content-Type', pointer)
    const text = bytes.toString()
    return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text
  }
  const { text, confidence, reason } = readText(bytes, charset)
  if (confidence === 'doubtful') throw new Malformed(`${reason}; name the right charset in the Content-Type`, pointer)
  return text
}
