import { isUtf8 } from 'node:buffer'
import { decodeText, detectEncoding } from '../text-decoding.ts'

export interface SavedText {
  text: string
  /** Where the bytes left it open what was meant, and what was assumed. */
  doubt?: { offset: number; message: string }
}

/** The text of a contract's file, whichever editor saved it. */
export function readSavedText(bytes: Uint8Array): SavedText {
  const encoding = detectEncoding(bytes)
  if (encoding === 'utf-8' ? isUtf8(bytes) : encoding !== 'windows-1252') {
    return { text: withPlainSpacing(decodeText(bytes, encoding)) }
  }
  // One letter pasted in from another encoding should not garble all the others.
  const lossy = withPlainSpacing(decodeText(bytes, 'utf-8'))
  const count = (pattern: RegExp): number => lossy.match(pattern)?.length ?? 0
  if (encoding === 'utf-8' || count(/[\u0080-\ufffc]/g) > count(/\ufffd/g)) {
    const message = 'This file is UTF-8 but for some bytes, which cannot be read. Here is the first.'
    return { text: lossy, doubt: { offset: lossy.indexOf('\ufffd'), message } }
  }
  const text = withPlainSpacing(decodeText(bytes, encoding))
  const message = 'This file is not UTF-8, so it is read as Windows-1252.'
  return { text, doubt: { offset: text.search(/[\u0080-\uffff]/), message } }
}

/** Repairs line ends, DOS's end-of-file mark, and the no-break spaces that YAML has when it is copied from a page. */
function withPlainSpacing(text: string): string {
  const lines = text.includes('\r') ? text.replace(/\r{1,2}\n|\r/g, '\n') : text
  const whole = lines.endsWith('\x1a') ? lines.slice(0, -1) : lines
  if (!whole.includes('\u00a0')) return whole
  return whole.replace(/^[ \u00a0-]*([^\s:]+:\u00a0+)?/gm, (start) => start.replaceAll('\u00a0', ' '))
}
