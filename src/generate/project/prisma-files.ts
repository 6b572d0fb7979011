import type { Column, Scalar, Table } from './tables.ts'

const SCHEMA_HEAD = `generator client {
  provider            = "prisma-client"
  output              = "../generated/prisma"
  moduleFormat        = "esm"
  importFileExtension = "ts"
}

datasource db {
  provider = "postgresql"
}`

/** Prisma's own choices for PostgreSQL, so that its tools find no difference between schema and database. */
const SQL_TYPES: Record<Scalar, string> = {
  String: 'TEXT',
  Int: 'INTEGER',
  BigInt: 'BIGINT',
  Float: 'DOUBLE PRECISION',
  Decimal: 'DECIMAL(65,30)',
  Boolean: 'BOOLEAN',
  DateTime: 'TIMESTAMP(3)',
  Json: 'JSONB',
}

/** The Prisma schema for some tables, and the migration that makes them, by path. */
export function prismaFiles(tables: Table[]): Record<string, string> {
  const enums = tables.flatMap(({ columns }) => columns.flatMap(({ type }) => (typeof type === 'string' ? [] : type)))
  const schema = [
    SCHEMA_HEAD,
    ...tables.map(model),
    ...enums.map(({ name, values }) => `enum ${name} {\n${values.map((value) => `  ${value}\n`).join('')}}`),
  ]
  const sql = [
    ...enums.map(({ name, values }) => `CREATE TYPE "${name}" AS ENUM ('${values.join("', '")}');`),
    ...tables.map(createTable),
  ]
  return {
    'prisma/schema.prisma': `${schema.join('\n\n')}\n`,
    'prisma/migrations/migration_lock.toml': 'provider = "postgresql"\n',
    ...(sql.length > 0 && { 'prisma/migrations/0001_start/migration.sql': `${sql.join('\n\n')}\n` }),
  }
}

function model({ name, columns }: Table): string {
  const rows = columns.map((column) => {
    const { type, list, optional } = column
    const spelled = `${typeof type === 'string' ? type : type.name}${list ? '[]' : ''}${optional ? '?' : ''}`
    return { name: column.name, type: spelled, attributes: attributesOf(column) }
  })
  const widest = (part: 'name' | 'type'): number => Math.max(...rows.map((row) => row[part].length))
  const lines = rows.map(
    (row) => `  ${row.name.padEnd(widest('name'))} ${row.type.padEnd(widest('type'))} ${row.attributes}`,
  )
  return `model ${name} {\n${lines.map((line) => line.trimEnd()).join('\n')}\n}`
}

function attributesOf({ role, type, isLooseEnum }: Column): string {
  if (isLooseEnum) return "// A Prisma enum cannot hold these values, so cast this field to the contract's type."
  if (role === 'id') return `@id @default(${type === 'String' ? 'uuid' : 'autoincrement'}())`
  if (role === 'created') return '@default(now())'
  return role === 'updated' ? '@updatedAt' : ''
}

function createTable({ name, columns }: Table): string {
  const lines = columns.map((column) => {
    const required = column.optional || column.list ? '' : ' NOT NULL'
    const fallback = column.role === 'created' ? ' DEFAULT CURRENT_TIMESTAMP' : ''
    return `    "${column.name}" ${sqlType(column)}${required}${fallback},\n`
  })
  const id = columns.find(({ role }) => role === 'id')?.name
  return `CREATE TABLE "${name}" (\n${lines.join('')}\n    CONSTRAINT "${name}_pkey" PRIMARY KEY ("${id}")\n);`
}

function sqlType({ type, list, role }: Column): string {
  if (role === 'id' && type !== 'String') return type === 'Int' ? 'SERIAL' : 'BIGSERIAL'
  return `${typeof type === 'string' ? SQL_TYPES[type] : `"${type.name}"`}${list ? '[]' : ''}`
}
