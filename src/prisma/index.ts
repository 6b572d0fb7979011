export { isolateQueries } from './client-internals.ts'
export { type Database, type DatabaseOptions, openDatabase } from './database.ts'
export { findPage, type Page, type PageRange } from './paging.ts'
export { deleteIfUnchanged, updateIfUnchanged } from './versioned.ts'
