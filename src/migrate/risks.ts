import { isLossless } from './casts.ts'
import type { Catalog, Column, Index, Reference, Table } from './catalog.ts'

/** A change that loses data, or fails if a table has certain rows. */
export interface Risk {
  problem: string
  remedy: string
}

/** Compares a database before and after a migration, so it does not matter how the SQL was spelled. */
export function risksBetween(before: Catalog, after: Catalog): Risk[] {
  const has = ({ tables }: Catalog, table: string): boolean => tables.some(({ name }) => name === table)
  const newTables = after.tables.filter(({ name }) => !has(before, name))
  const [old, now] = [before, after].map(({ columns }) =>
    columns.filter(({ table }) => has(before, table) && has(after, table)),
  ) as [Column[], Column[]]
  const added = now.filter((column) => !old.some((each) => isSame(each, column)))
  const isAdded = (table: string, names: string[], test: (column: Column) => boolean): boolean =>
    added.some((column) => column.table === table && names.includes(column.name) && test(column))
  return [
    ...before.tables
      .filter(({ name }) => !has(after, name))
      .map((table) => droppedTable(table, likeliestTable(table, newTables, before, after))),
    ...old.flatMap((column) => {
      const next = now.find((each) => isSame(each, column))
      return next ? changedColumn(column, next) : droppedColumn(column, added)
    }),
    ...added.filter((column) => column.required && column.default === null).map(requiredColumn),
    ...after.indexes
      .filter((index) => index.unique && has(before, index.table))
      .filter((index) => !before.indexes.some((each) => guarantees(each, index)))
      .filter(({ table, columns }) => !isAdded(table, columns, isDistinct))
      .map(uniqueIndex),
    ...after.references
      .filter((reference) => has(before, reference.table))
      .filter((reference) => !before.references.some((each) => JSON.stringify(each) === JSON.stringify(reference)))
      .filter(({ table, columns }) => !isAdded(table, columns, (column) => column.default === null))
      .map(foreignKey),
  ]
}

function isSame(a: Column, b: Column): boolean {
  return a.table === b.table && a.name === b.name
}

function isSerial(column: Column): boolean {
  return column.default?.startsWith('nextval(') ?? false
}

/** Whether a new column's values cannot clash: they are null, or differ in each row. */
function isDistinct(column: Column): boolean {
  return (
    column.default === null || isSerial(column) || /^(gen_random_uuid|uuid_generate_v\d|uuidv\d)\(/.test(column.default)
  )
}

function guarantees(old: Index, index: Index): boolean {
  const coversRows = old.predicate === null || old.predicate === index.predicate
  return (
    old.unique && old.table === index.table && coversRows && old.columns.every((name) => index.columns.includes(name))
  )
}

/** The new table that has the same name in another schema, or else most of the same columns. */
function likeliestTable(table: Table, candidates: Table[], before: Catalog, after: Catalog): Table | undefined {
  const names = before.columns.filter((column) => column.table === table.name).map(({ name }) => name)
  const shared = ({ name }: Table): number =>
    after.columns.filter((column) => column.table === name && names.includes(column.name)).length
  const alike = candidates.filter((each) => 2 * shared(each) > names.length).sort((a, b) => shared(b) - shared(a))
  return candidates.find(({ ownName }) => ownName === table.ownName) ?? alike[0]
}

function droppedTable({ name, ownName }: Table, successor: Table | undefined): Risk {
  const problem = `The table ${name} is dropped, with all its rows.`
  if (!successor)
    return { problem, remedy: 'To keep a table that the code does not use, give it a model with @@ignore.' }
  if (successor.ownName === ownName) {
    const move = `CREATE SCHEMA IF NOT EXISTS ${successor.schema}; ALTER TABLE ${name} SET SCHEMA ${successor.schema};`
    return { problem, remedy: `If it moved, run: ${move}` }
  }
  const rename = `ALTER TABLE ${name} RENAME TO ${successor.ownName};`
  return { problem, remedy: `If it was renamed, add @@map(${ownName}) to the model, or run: ${rename}` }
}

function droppedColumn({ table, name, type }: Column, added: Column[]): Risk {
  const candidates = added.filter((column) => column.table === table)
  const alike = candidates.filter((column) => column.type === type)
  const [first, second] = alike.length > 0 ? alike : candidates
  const rename = `ALTER TABLE ${table} RENAME COLUMN ${name} TO ${second ? '<new name>' : first?.name};`
  return {
    problem: `The column ${table}.${name} is dropped, with all its values.`,
    remedy: first
      ? `If it was renamed, add @map(${name}) to the field, or run: ${rename}`
      : 'To keep a column that the code does not use, give it an optional field with @ignore.',
  }
}

function changedColumn(old: Column, column: Column): Risk[] {
  const { table, name, type } = column
  const risks: Risk[] = []
  const add = (problem: string, remedy: string): unknown =>
    risks.push({ problem: `The column ${table}.${name} ${problem}.`, remedy })
  const change = `from ${old.type} to ${type}`
  if (old.id !== column.id) {
    add(`is dropped and added again, which loses its values, to change it ${change}`, conversion(old, column))
    return risks
  }
  if (old.type !== type && !isLossless(old.type, type)) {
    add(`changes ${change}, which may alter a value or fail on it`, conversion(old, column))
  }
  const gone = old.type === type ? (old.values?.filter((value) => !column.values?.includes(value)) ?? []) : []
  for (const value of gone) {
    add(`loses the enum value ${literal(value)}, which fails if a row has it`, enumRemedy(old, column, value))
  }
  if (column.required && !old.required) {
    const fill = `UPDATE ${table} SET ${name} = ${column.default ?? '<value>'} WHERE ${name} IS NULL;`
    add('becomes required, which fails if a row has no value', `Fill those rows first: ${fill}`)
  }
  if (isSerial(column) && !isSerial(old)) {
    const restart = `SELECT setval(pg_get_serial_sequence(${literal(table)}, ${literal(name.slice(1, -1))}), max(${name})) FROM ${table};`
    add('starts to count from 1, so new rows would repeat existing values', `End the migration with: ${restart}`)
  }
  return risks
}

function conversion(old: Column, { table, name, type, values }: Column): string {
  const [from, to] = [elementOf(old.type), elementOf(type)]
  if (old.values && values && from !== to) {
    return `If the enum was renamed, add @@map to it, or run: ALTER TYPE ${from} RENAME TO ${to};`
  }
  const zones = [from, to].filter((each) => each.startsWith('timestamp')).map((each) => each.includes('without'))
  let value = `${name}${values ? '::text' : ''}::${type}`
  if (from === old.type && to !== type) value = `array_remove(ARRAY[${name}], NULL)::${type}`
  else if (from !== old.type && to === type) value = `${name}[1]::${type}`
  else if (zones.length === 2 && zones[0] !== zones[1]) value = `${name} AT TIME ZONE 'UTC'`
  const dropDefault = old.default === null ? '' : `ALTER COLUMN ${name} DROP DEFAULT, `
  const convert = `ALTER TABLE ${table} ${dropDefault}ALTER COLUMN ${name} TYPE ${type} USING ${value};`
  return `Check that the values fit, and say how to convert them, such as: ${convert}`
}

function enumRemedy(old: Column, { table, name, type, values }: Column, value: string): string {
  const [first, second] = values?.filter((each) => !old.values?.includes(each)) ?? []
  if (first !== undefined) {
    const renamed = second === undefined ? literal(first) : '<new name>'
    const rename = `ALTER TYPE ${elementOf(type)} RENAME VALUE ${literal(value)} TO ${renamed};`
    return `If it was renamed, add @map(${JSON.stringify(value)}) to the value, or run: ${rename}`
  }
  const change = type.endsWith('[]')
    ? `array_remove(${name}, ${literal(value)})`
    : `<value> WHERE ${name} = ${literal(value)}`
  return `Change those rows first: UPDATE ${table} SET ${name} = ${change};`
}

function requiredColumn({ table, name, type }: Column): Risk {
  return {
    problem: `The new column ${table}.${name} is required and has no default, which fails if the table has rows.`,
    remedy:
      'Make the field optional, or give it a @default that the database computes (uuid(), cuid() and @updatedAt are ' +
      `not), or run: ALTER TABLE ${table} ADD COLUMN ${name} ${type} NOT NULL DEFAULT <value>;`,
  }
}

function uniqueIndex({ table, columns }: Index): Risk {
  const list = columns.join(', ')
  return {
    problem: `${table} (${list}) becomes unique, which fails if rows have the same values.`,
    remedy: `Remove the duplicates first. This finds them: SELECT ${list} FROM ${table} GROUP BY ${list} HAVING count(*) > 1;`,
  }
}

function foreignKey({ table, columns, target, targetColumns }: Reference): Risk {
  const list = columns.join(', ')
  const orphans = `SELECT * FROM ${table} WHERE (${list}) NOT IN (SELECT ${targetColumns.join(', ')} FROM ${target});`
  return {
    problem: `${table} (${list}) must now refer to ${target}, which fails if a row refers to nothing.`,
    remedy: `Correct those rows first. This finds them: ${orphans}`,
  }
}

function elementOf(type: string): string {
  return type.replace(/\[\]$/, '')
}

function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`
}
