import { describe, expect, test } from 'vitest'
import { enumOf, note, sharedShadow } from './support.ts'

const db = sharedShadow()
const author = (fields: string, action = '') =>
  note('notes Note[]', 'Author') +
  note(`${fields}; author Author? @relation(fields: [authorId], references: [id]${action})`)
const inSchema = (name: string) =>
  `datasource db {\nprovider = "postgresql"\nschemas = ["public", "other"]\n}\n${note(`@@schema("${name}")`)}`

describe('a change that keeps every row has no risk', () => {
  test.each([
    ['a new table with required and unique fields', note(), note() + note('a String @unique', 'Tag')],
    ['an optional field', note(), note('a String?')],
    ['a required field with a default', note(), note('a String @default("x,\\nDROP COLUMN \\"public\\".\\"id\\"")')],
    ['a list', note(), note('a String[]')],
    ['an optional unique field', note(), note('a String? @unique')],
    ['a unique counter', note(), note('a Int @unique @default(autoincrement())')],
    ['a wider unique key', note('a Int @unique; b Int'), note('a Int; b Int; @@unique([a, b])')],
    ['a field that becomes optional', note('a Int'), note('a Int?')],
    ['another default', note('a Int @default(1)'), note('a Int @default(2)')],
    ['a dropped index', note('a Int; @@index([a])'), note('a Int')],
    ['a wider integer', note('a Int'), note('a BigInt')],
    ['longer text', note('a String @db.VarChar(5)'), note('a String')],
    [
      'an enum value that is the default at once',
      enumOf('a') + note('m Mood'),
      enumOf('a;b') + note('m Mood @default(b)'),
    ],
    ['a value of an unused enum', enumOf('a;b') + note(), enumOf('a') + note()],
    ['an optional relation', note(), author('authorId Int?')],
    ['another action of a relation', author('authorId Int?'), author('authorId Int?', ', onDelete: Cascade')],
  ])('%s', async (_, before, after) => {
    await db.startWith(before)
    const { sql, risks } = await db.plan(after)
    expect(sql).not.toBe('')
    expect(risks).toEqual([])
    expect(await db.drift(after)).toBe('')
  })
})

describe('a change that loses data or fails on some rows is a risk', () => {
  test.each([
    ['a dropped column', note('a Int'), note(), /"Note"."a" is dropped/],
    ['a dropped table', note() + note('', 'Tag'), note(), /table "Tag" is dropped/],
    ['a dropped enum value', enumOf('a;b') + note('m Mood'), enumOf('a') + note('m Mood'), /enum value 'b'/],
    ['the same in a list', enumOf('a;b') + note('m Mood[]'), enumOf('a') + note('m Mood[]'), /enum value 'b'/],
    ['a required field', note(), note('a Int'), /"a" is required and has no default/],
    ['a default that only the client has', note(), note('a String @default(uuid())'), /has no default/],
    ['@updatedAt', note(), note('a DateTime @updatedAt'), /has no default/],
    ['a field that becomes required', note('a Int?'), note('a Int @default(1)'), /becomes required/],
    ['a narrower integer', note('a BigInt'), note('a Int'), /from bigint to integer/],
    ['a float that becomes an integer', note('a Float'), note('a Int'), /from double precision to integer/],
    ['shorter text', note('a String'), note('a String @db.VarChar(5)'), /to character varying\(5\)/],
    ['fewer decimals', note('a Decimal'), note('a Decimal @db.Decimal(65, 2)'), /to numeric\(65,2\)/],
    ['a time that becomes a date', note('a DateTime'), note('a DateTime @db.Date'), /to date/],
    ['a unique field', note('a Int'), note('a Int @unique'), /\("a"\) becomes unique/],
    ['a new unique field with one default', note(), note('a Int @unique @default(0)'), /becomes unique/],
    ['another primary key', note('a Int'), 'model Note {\nid Int\na Int @id\n}', /\("a"\) becomes unique/],
    ['a relation on an old column', note('authorId Int?'), author('authorId Int?'), /must now refer to "Author"/],
    ['a relation with a default', note(), author('authorId Int? @default(1)'), /must now refer to "Author"/],
    ['a counter on an old column', note('a Int'), note('a Int @default(autoincrement())'), /count from 1/],
  ])('%s', async (_, before, after, problem) => {
    await db.startWith(before)
    expect((await db.plan(after)).risks).toEqual([
      { problem: expect.stringMatching(problem), remedy: expect.any(String) },
    ])
  })
})

describe('the SQL in a remedy keeps the data, and leaves no risk', () => {
  const mood = enumOf('a') + note('m Mood')
  test.each([
    ['a renamed column', note('a Int'), note('b Int'), '7', 'b FROM "Note"', 7],
    ['a renamed table', note('a Int'), note('a Int', 'Memo'), '7', 'a FROM "Memo"', 7],
    ['a moved table', inSchema('public'), inSchema('other'), '', 'id FROM other."Note"', 1],
    ['a renamed enum value', mood, enumOf('b') + note('m Mood'), "'a'", 'm::text FROM "Note"', 'b'],
    ['a renamed enum', mood, enumOf('a', 'Tone') + note('m Tone'), "'a'", 'm::text FROM "Note"', 'a'],
    [
      'text that becomes a number',
      note('a String @default("1")'),
      note('a Int @default(1)'),
      "'7'",
      'a FROM "Note"',
      7,
    ],
    ['a value that becomes a list', note('a Int'), note('a Int[]'), '7', 'a FROM "Note"', [7]],
    [
      'a time that gains a zone',
      note('a DateTime'),
      note('a DateTime @db.Timestamptz(3)'),
      "'2020-01-01'",
      'a FROM "Note"',
      new Date('2020-01-01Z'),
    ],
  ])('%s', async (_, before, after, value, read, expected) => {
    await db.startWith(before)
    const [{ remedy }] = (await db.plan(after)).risks
    await db.startWith(before)
    await db.query(`INSERT INTO "Note" VALUES (1${value && `, ${value}`})`)
    await db.apply(remedy.slice(remedy.search(/ALTER |CREATE /)))
    await db.apply(await db.drift(after))
    expect(Object.values((await db.query(`SELECT ${read}`))[0])).toEqual([expected])
    expect(await db.drift(after)).toBe('')
  })
})

describe('hand-written SQL that the schema cannot express is no drift', () => {
  test.each([
    ['a check', '', 'ALTER TABLE "Note" ADD CHECK (a > 0)'],
    ['an exclusion constraint', '', 'ALTER TABLE "Note" ADD EXCLUDE (a WITH =)'],
    ['a deferred constraint', '', 'ALTER TABLE "Note" ADD UNIQUE (a) DEFERRABLE'],
    ['a partial index', '', 'CREATE UNIQUE INDEX ON "Note" (a) WHERE a > 0'],
    ['an index on an expression', '', 'CREATE UNIQUE INDEX ON "Note" (lower(b))'],
    ['a covering index', '', 'CREATE INDEX ON "Note" (a) INCLUDE (b)'],
    ['one that the schema names', '@@index([a])', 'CREATE INDEX "Note_a_idx" ON "Note" (a) INCLUDE (b)'],
    ['an index with nulls first', '', 'CREATE INDEX ON "Note" (a NULLS FIRST)'],
    ['an index with a collation', '', 'CREATE INDEX ON "Note" (b COLLATE "C")'],
    ['NULLS NOT DISTINCT', '', 'CREATE UNIQUE INDEX ON "Note" (a) NULLS NOT DISTINCT'],
    ['views and sequences', '', 'CREATE VIEW v AS SELECT 1; CREATE MATERIALIZED VIEW m AS SELECT 1; CREATE SEQUENCE s'],
    ['a generated column', 'c Int?', 'ALTER TABLE "Note" ADD c int GENERATED ALWAYS AS (a * 2) STORED'],
    [
      'one that the schema leaves out, with its index',
      '',
      `ALTER TABLE "Note" ADD c tsvector GENERATED ALWAYS AS (to_tsvector('english', b)) STORED;
      CREATE INDEX ON "Note" USING gin (c)`,
    ],
    [
      'a default that PostgreSQL spells in its own way',
      `c DateTime @default(dbgenerated("now() + interval '1 day'"))`,
      `ALTER TABLE "Note" ADD c timestamp(3) NOT NULL DEFAULT now() + interval '1 day'`,
    ],
    [
      'a trigger, a policy, and a grant to a role of the server',
      '',
      `CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$;
      CREATE TRIGGER t BEFORE INSERT ON "Note" FOR EACH ROW EXECUTE FUNCTION f();
      ALTER TABLE "Note" ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON "Note" USING (true);
      GRANT SELECT ON "Note" TO reporting`,
    ],
  ])('%s', async (_, fields, sql) => {
    await db.startWith(note('a Int; b String'))
    await db.apply(sql)
    expect(await db.drift(note(`a Int; b String; ${fields}`))).toBe('')
    expect(await db.drift(note(`a Int; b String; z Int?; ${fields}`))).toBe(
      '-- AlterTable\nALTER TABLE "Note" ADD COLUMN     "z" INTEGER;\n',
    )
  })
})

test('a hand-written index that the schema could express is drift', async () => {
  await db.startWith(note('a Int'))
  await db.apply('CREATE INDEX plain ON "Note" (a DESC)')
  expect(await db.drift(note('a Int'))).toContain('DROP INDEX "plain"')
})

test('rows that a migration inserted hide no risk', async () => {
  await db.startWith(note('a Int'))
  await db.apply('INSERT INTO "Note" VALUES (1, 1), (2, 1)')
  expect((await db.plan(note('a Int @unique; b Int'))).risks).toHaveLength(2)
})

test('a migration that a view would block is refused with the reason', async () => {
  await db.startWith(note('a Int'))
  await db.apply('CREATE VIEW v AS SELECT a FROM "Note"')
  await expect(db.plan(note('a BigInt'))).rejects.toThrow(/fails even on empty tables.*used by a view.*--empty/s)
})

test('a migration does not name the default schema, since the URL may choose another', async () => {
  await db.startWith(enumOf('a;b') + note('m Mood @default(a)'))
  const sql = await db.drift(enumOf('a') + note('m Mood @default(a); t String @default("\\"public\\".\\"x\\"")'))
  expect(sql.match(/.?"public".*/g)).toEqual([`'"public"."x"';`])
})

test.each([
  ['an unknown type', note('a Strin'), /"Strin" is neither.*schema\.prisma:6/s],
  ['a relation with one side', note('tag Tag') + note('', 'Tag'), /opposite relation field.*schema\.prisma:6/s],
  ['another database', 'datasource db {\n  provider = "mysql"\n}', /schema\.prisma:1: The provider is "mysql"/],
])('%s in the schema is an error with its position', async (_, models, message) => {
  await expect(db.drift(models)).rejects.toThrow(message)
})
