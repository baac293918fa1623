import * as c from 'orm-converters';
import { encrypted, keyring } from 'orm-converters/encryption';
import { auditColumn, auditDatabase, convertColumn, rewriteColumn, rewriteDatabase } from 'orm-converters/migrate';
import { converted, convertedColumns } from 'orm-converters/typeorm';
import { EntitySchema } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { CATALOGUE } from '../support/catalogue.js';
import { onEachDatabase, useDatabase, type TestDatabase } from '../support/database.js';
import { money, price, Status, status } from '../support/domain.js';
import { createTableSql, isDrizzle1, itemTable, openDrizzle, openItemTable, toolsFor } from '../support/drizzle.js';
import { rejectionOf } from '../support/failure.js';
import { GOLDEN, quoted } from '../support/golden.js';
import { KEY_2, newRing, oldRing } from '../support/keys.js';
import { asNumber, createItems, toNames } from '../support/migrations.js';
import { entity, openTypeorm } from '../support/typeorm.js';

const secret = (ring: any, deterministic = false) => encrypted(c.text(), { keyring: ring, deterministic });

/** The kinds of problem in each column that has any. */
async function kindsIn(source: any, options?: object) {
  const { ok, columns } = await auditDatabase(source, options);
  const troubled = columns.filter(({ problems }) => problems.length > 0);
  expect(ok).toBe(troubled.length === 0);
  return Object.fromEntries(
    troubled.map(({ table, column, problems }) => [`${table}.${column}`, problems.map(({ kind }) => kind).join()]),
  );
}

function drizzleSource(database: TestDatabase, converters: Record<string, any>) {
  const columns = Object.entries(converters).map(([name, converter]) => [
    name,
    toolsFor(database.dialect).converted(converter),
  ]);
  return { db: openDrizzle(database), schema: { items: itemTable(database.dialect, Object.fromEntries(columns)) } };
}

onEachDatabase((database) => {
  const existing = (entities: any[]) => openTypeorm(database, entities, { synchronize: false });

  it('finds nothing wrong with the golden values of every converter, in a table that either ORM made', async () => {
    const names = Object.keys(GOLDEN);
    const converters = Object.fromEntries(names.map((name, index) => [`c${index}`, CATALOGUE[name]![0]]));
    const source = drizzleSource(database, converters);
    const fill = () => {
      const values = names
        .map((name) => GOLDEN[name]![0]!)
        .map(([, text, sqlite]) => (database.isPostgres ? quoted(text) : (sqlite ?? quoted(text))));
      return database.exec(`insert into item (id, ${Object.keys(converters)}) values (1, ${values})`);
    };
    await database.exec(createTableSql(database.dialect, source.schema.items));
    await fill();
    expect(await kindsIn(source)).toEqual({});
    await database.exec('drop table item');
    const columns = Object.entries(converters).map(([name, converter]) => [name, converted(converter as any)]);
    const dataSource = await openTypeorm(database, [entity('item', Object.fromEntries(columns))]);
    await fill();
    expect(await kindsIn(dataSource)).toEqual({});
    expect((await auditDatabase(dataSource)).columns).toHaveLength(names.length);
  });

  it('reports what is missing, unreadable or outdated, with what to do', async () => {
    await createItems(database, "text default '0', w text default 'Lost'", "'1'", "'Lost'", "'Paid'");
    const columns = { v: converted(status), w: converted(status), gone: converted(status) };
    const { ok, columns: found } = await auditDatabase(
      await existing([entity('item', columns), entity('absent', { v: converted(status) })]),
    );
    const problem = (kind: string, message: RegExp) => ({ kind, message: expect.stringMatching(message) });
    expect(ok).toBe(false);
    expect(found).toEqual([
      {
        table: 'item',
        column: 'v',
        problems: [
          problem('unreadable', /^1 of 3 rows.*id = 2.*Repair these rows/),
          problem('outdated', /^1 of 3 rows.*rewriteDatabase\(\)\.$/),
          problem('outdated', /default.*in a migration\.$/),
        ],
      },
      { table: 'item', column: 'w', problems: [problem('unreadable', /^3 of 3/), problem('unreadable', /default/)] },
      { table: 'item', column: 'gone', problems: [problem('missing', /no such column/)] },
      { table: 'absent', column: 'v', problems: [problem('missing', /no such table/)] },
    ]);
  });

  it('covers keys, foreign keys, embedded and spread columns', async () => {
    const address = new EntitySchema<any>({
      name: 'address',
      columns: { state: converted(status, { nullable: true }) },
    });
    const dataSource = await openTypeorm(database, [
      entity('kind', { id: converted(status, { primary: true }) }),
      entity(
        'item',
        {},
        {
          embeddeds: {
            home: { schema: address, prefix: 'home' },
            total: convertedColumns('total', money, { nullable: true }),
          },
          relations: { kind: { type: 'many-to-one', target: 'kind' } },
        },
      ),
    ]);
    await database.exec(`insert into kind values ('PAID');
      insert into item (id, "kindId", "homeState", total_amount, total_currency) values (1, 'PAID', 'Lost', 1.5, null), (2, null, null, null, null)`);
    expect(await kindsIn(dataSource)).toEqual({
      'kind.id': 'outdated',
      'item.kindId': 'outdated',
      'item.homeState': 'unreadable',
      'item.total_amount': 'unreadable',
    });
    const { convertedColumns: spread } = toolsFor(database.dialect);
    const schema = { items: itemTable(database.dialect, { ...spread('total', money).columns }) };
    expect(await kindsIn({ db: openDrizzle(database), schema })).toEqual({ 'item.total_amount': 'unreadable' });
  });

  it.runIf(!isDrizzle1)("follows Drizzle's casing", async () => {
    await database.exec(
      "create table item (id integer primary key, old_status text); insert into item values (1, '1')",
    );
    const { schema } = drizzleSource(database, { oldStatus: status });
    expect(await kindsIn({ db: openDrizzle(database, { casing: 'snake_case' }), schema })).toEqual({
      'item.old_status': 'outdated',
    });
  });

  it('rotates every table, only where needed, and names the columns that it could not finish', async () => {
    const tables = (ring: any) =>
      ['item', 'other'].map((name) =>
        entity(name, { a: converted(secret(ring)), b: converted(secret(ring, true)), s: converted(status) }),
      );
    const before = await openTypeorm(database, tables(oldRing));
    for (const name of ['item', 'other'])
      await before.getRepository(name).insert([1, 2].map((id) => ({ id, a: 'a', b: 'b', s: Status.Paid })));
    const dataSource = await existing(tables(newRing));
    const counts = (table: string, changed: number) =>
      ['a', 'b', 's'].map((column) => ({ table, column, rows: 2, changed: column === 's' ? 0 : changed }));
    expect(await rewriteDatabase(dataSource, { dryRun: true })).toEqual([...counts('item', 2), ...counts('other', 2)]);
    const places = new Set();
    const onProgress = ({ table, column }: any) => places.add(`${table}.${column}`);
    expect(await rewriteDatabase(dataSource, { tables: ['other'], onProgress })).toEqual(counts('other', 2));
    expect([...places]).toEqual(['other.undefined', 'other.a', 'other.b']);
    expect(await kindsIn(dataSource)).toEqual({ 'item.a': 'outdated', 'item.b': 'outdated' });

    await database.exec("update item set a = '078-05-1120' where id = 1");
    const error = await rejectionOf(() => rewriteDatabase(dataSource));
    expect(error.message).toMatch(/^Found columns.*\n {2}item\.a: In the row with id = 1.*rewritten: 1\.$/);
    expect(error.message).not.toContain('078-05');
    expect(await kindsIn(await existing(tables(keyring({ active: 'k2', keys: { k2: KEY_2 } }))))).toEqual({
      'item.a': 'unreadable',
    });
  });

  it('accepts what the application writes into a type that its column declares', async () => {
    const at = new Date('2025-05-06T07:08:09.250Z');
    const cases: [any, string, unknown][] = [
      [c.float(), 'numeric(12, 2)', 1.25],
      [c.int(), 'smallint', 7],
      [c.bool(), 'integer', true],
      [status, 'varchar(40)', Status.Paid],
      [c.uuidAsString({ upperCase: true, hyphens: false }), 'char(32)', '0a0b0c0d-0000-4000-8000-000000000001'],
      [c.timestamp({ zone: 'Asia/Manila' }), database.by({ postgres: 'timestamp(3)', sqlite: 'datetime' }), at],
      [c.dateAsString({ style: 'sequelize' }), 'text', at],
      [c.json(), database.by({ postgres: 'json', sqlite: 'blob' }), { a: 1 }],
      [c.int64(), database.by({ postgres: 'text', sqlite: 'blob' }), 5n],
      [c.decimal(), 'text', '1.5'],
      [c.decimal({ precision: 20, scale: 4 }), 'numeric(10, 2)', '1.5'],
      [c.decimal({ precision: 20, scale: 4 }), 'integer', '15'],
      [c.numberAsDecimal({ precision: 10, scale: 2 }), 'real', 0.1],
      [c.bigintAsDecimal({ precision: 78 }), 'bigint', 1234567890123456789n],
      [c.int(), 'numeric(12, 2)', 5],
      [c.int64(), 'double precision', 10n ** 15n],
      [c.dateOnly(), 'timestamp', '2025-05-06'],
      [c.dateOnly(), 'timestamptz', '2025-05-06'],
      [c.timestamp(), 'date', new Date('2025-05-06Z')],
      [c.timestamp({ zone: 'Asia/Manila', strict: true }), 'timestamp', at],
      [c.timestamp({ zone: 'Asia/Manila' }), 'text', at],
      [c.timeOnly({ strict: true }), 'time(3)', '04:05:06.25'],
      [c.dateAsBinary(), 'numeric(20)', at],
      [c.normalized(c.sqlType('macaddr'), (text) => text.toUpperCase()), 'macaddr', '08:00:2b:01:02:03'],
    ];
    const byName = (value: (each: (typeof cases)[0]) => unknown) =>
      Object.fromEntries(cases.map((each, index) => [`c${index}`, value(each)]));
    const { db, items } = await openItemTable(
      database,
      byName(([converter, type]) => toolsFor(database.dialect).converted(converter, { type })),
    );
    await db.insert(items).values({ id: 1, ...byName(([, , model]) => model) });
    expect(await kindsIn({ db, schema: { items } })).toEqual({});
  });

  it('leaves the kind of a .NET date as it is', async () => {
    const stored = [0n, 1n << 62n, -(1n << 63n)].map((kind) => String(638_000_000_000_000_000n + kind));
    await createItems(database, 'bigint', ...stored);
    expect(await kindsIn(drizzleSource(database, { v: c.dateAsBinary() }))).toEqual({});
    await rewriteColumn(database.client, { table: 'item', column: 'v', converter: c.dateAsBinary() });
    expect(await database.texts('item', 'v')).toEqual(stored);
  });

  it('looks past the binary noise of a decimal in a float column, as the application does', async () => {
    await createItems(database, 'double precision', '0.30000000000000004');
    expect(await kindsIn(drizzleSource(database, { v: price }))).toEqual({ 'item.v': 'outdated' });
  });

  it('rewrites neither side of a relation, also where no constraint guards it', async () => {
    const relations = { kind: { type: 'many-to-one', target: 'kind', createForeignKeyConstraints: false } };
    const dataSource = await openTypeorm(database, [
      entity('kind', { id: converted(status, { primary: true }) }),
      entity('item', {}, { relations }),
    ]);
    await database.exec("insert into kind values ('PAID'); insert into item values (1, 'PAID')");
    expect((await rejectionOf(() => rewriteDatabase(dataSource))).message).toMatch(/item\.kindId: .*both sides/);
    expect(await database.texts('item', 'kindId')).toEqual(['PAID']);
  });

  it('shows no plaintext of a value over several columns that does not join', async () => {
    const person = c.converter(c.object({ ssn: secret(newRing), age: c.int() }), {
      encode: (model: any) => model,
      decode(fields) {
        throw new Error(`Bad ${fields.ssn}`);
      },
    });
    await database.exec(`create table item (id integer primary key, p_ssn text, p_age integer);
      insert into item values (1, '${secret(newRing).encode('078-05-1120')}', 1)`);
    const { columns } = toolsFor(database.dialect).convertedColumns('p', person);
    const audit = await auditDatabase({ db: openDrizzle(database), schema: [itemTable(database.dialect, columns)] });
    expect(audit.ok).toBe(false);
    expect(JSON.stringify(audit)).not.toContain('078-05');
  });

  it.each([
    ['another converter', converted(c.text(), { name: 's', nullable: true })],
    ['none', { type: 'text', name: 's', nullable: true }],
  ])('rewrites no column that a sibling subclass has with %s', async (_, sibling) => {
    const [Base, x, y] = [class Base {}, converted(status, { name: 's', nullable: true }), sibling];
    const child = (target: any, columns: any) =>
      new EntitySchema({ name: target.name, target, type: 'entity-child', columns });
    await database.exec('create table item (id integer primary key, type text, s text)');
    const dataSource = await existing([
      entity(
        'Base',
        {},
        { target: Base, tableName: 'item', inheritance: { pattern: 'STI', column: { name: 'type', type: 'text' } } },
      ),
      child(class X extends Base {}, { x }),
      child(class Y extends Base {}, { y }),
    ]);
    await database.exec("insert into item (id, type, s) values (1, 'X', 'Paid'), (2, 'Y', '1')");
    expect((await rejectionOf(() => rewriteDatabase(dataSource))).message).toContain('store this column differently');
    expect(await database.texts('item', 's')).toEqual(['Paid', '1']);
  });

  it('takes a quoted default for the number that the column stores', async () => {
    await database.exec(
      "create table item (id integer primary key, n bigint default '0', p decimal(10, 2) default '0.00')",
    );
    const p = converted(c.decimal({ precision: 10, scale: 2 }), { type: 'decimal', precision: 10, scale: 2 });
    expect(await kindsIn(await existing([entity('item', { n: converted(c.int64()), p })]))).toEqual({});
  });

  it('refuses a call that would check nothing', async () => {
    const source = drizzleSource(database, { v: status });
    for (const call of [
      () => auditDatabase(source, { tables: ['iten'] }),
      () => auditDatabase(source, { tables: [] }),
      () => auditDatabase(source, { tables: 'item' as any }),
      () => auditDatabase({ ...source, schema: {} }),
      () => auditDatabase(source.db),
      () => rewriteDatabase(source, { dryrun: true } as any),
    ]) {
      expect((await rejectionOf(call)).code).toBe('INVALID_DEFINITION');
    }
  });

  it('audits through a driver that can only read, and refuses to write through it', async () => {
    const statements: string[] = [];
    const read = async (client: any, sql: string, values: any[]) => {
      statements.push(sql);
      const rows = database.isPostgres
        ? (await client.query({ text: sql, values, rowMode: 'array' })).rows
        : client.prepare(sql).raw().all(values);
      return JSON.parse(JSON.stringify(rows));
    };
    const driver = { name: 'read-only', dialect: { name: database.dialect }, read };
    const db: any = { [Symbol.for('orm-converters.connection')]: () => ({ driver, client: database.client }) };
    const target = { table: 'item', column: 'v', converter: c.int64(), batchSize: 2 };
    await database.exec(
      `create table item (v bigint); insert into item values ${Array(500).fill('(9007199254740993)')}`,
    );
    expect(await auditColumn(db, { ...target, batchSize: 100 })).toMatchObject({
      rows: 500,
      unreadable: 0,
      outdated: 0,
    });
    expect(statements.filter((sql) => !/^\s*SELECT/.test(sql))).toEqual([]);
    for (const call of [() => rewriteColumn(db, target), () => convertColumn(db, toNames)]) {
      expect((await rejectionOf(call)).message).toContain('convertColumnSql');
    }
    if (!database.isPostgres) return;
    const onProgress = ({ done }: any) => done && database.exec('update item set v = 1');
    expect((await rejectionOf(() => auditColumn(db, { ...target, onProgress }))).message).toContain(
      'changed while it was read',
    );
  });

  const decimal = (precision: number, scale: number) => c.decimal({ precision, scale });
  const TYPES = database.by<[any, suits: string[], harms: string[]][]>({
    postgres: [
      [c.float(), ['numeric'], ['real', 'numeric(12, 2)', 'integer', 'text']],
      [price, ['numeric', 'numeric(14, 4)', 'float8'], ['numeric(12, 1)', 'numeric(10, 2)', 'real', 'bigint', 'tiny']],
      [decimal(20, 2), [], ['float8']],
      [c.int(), ['bigint', 'numeric(10)', 'float8'], ['smallint', 'real', 'integer[]']],
      [c.int64(), ['numeric(19)'], ['integer', 'float8']],
      [asNumber, ['smallint'], ['text']],
      [status, ['varchar(9)', 'full_enum'], ['varchar(8)', 'char(9)', 'integer', 'short_enum']],
      [c.text({ maxLength: 9 }), ['text', 'varchar(9)'], ['varchar(8)', 'uuid']],
      [secret(newRing), ['varchar'], ['varchar(11)']],
      [c.timestamp(), ['timestamptz(3)'], ['timestamptz(0)', 'timestamp', 'date']],
      [c.timestamp({ strict: true }), ['timestamptz(3)'], ['timestamptz(2)']],
      [c.timestamp({ zone: 'UTC' }), ['timestamp', 'timestamp(3)'], ['timestamptz', 'timestamp(0)']],
      [c.decimal(), ['numeric'], ['numeric(40, 10)', 'float8']],
      [c.numberAsDecimal({ precision: 10, scale: 2 }), ['numeric(10, 2)'], ['numeric(10)']],
      [c.bigintAsDecimal({ precision: 78 }), ['numeric(78)'], ['numeric(77)', 'bigint']],
      [c.sqlType('inet'), ['inet'], ['text', 'cidr', 'inet[]']],
      [c.sqlType('varbit(3)'), ['bit varying(3)', 'varbit'], ['varbit(2)', 'bit(3)']],
      [c.sqlType('public.full_enum'), ['full_enum'], ['short_enum']],
      [c.sqlType('tiny'), ['tiny'], ['numeric']],
      [c.timeOnly(), [], ['time(0)']],
      [c.uuidAsString(), ['varchar(36)', 'char(36)'], ['varchar(32)', 'char(40)']],
      [c.uuidAsString({ hyphens: false }), ['char(32)'], ['char(36)']],
      [c.dateAsString({ style: 'django' }), ['varchar(26)'], ['varchar(25)', 'char(26)']],
      [c.enumAsString(['PHP', 'EUR']), ['char(3)'], ['char(4)']],
      [money, [], ['json', 'text']],
    ],
    sqlite: [
      [decimal(20, 2), ['varchar(3)', ''], ['numeric', 'real']],
      [c.int64(), ['bigint', 'numeric'], ['real', 'text']],
      [c.float(), ['numeric'], ['text']],
      [c.decimal(), ['text'], ['numeric']],
      [c.dateAsString({ style: 'django' }), ['datetime'], []],
      [c.withLegacy(c.dateAsString(), c.dateAsEpoch({ unit: 's' })), ['datetime'], []],
      [c.uuidAsString(), ['uuid'], []],
      [c.uuidAsString({ hyphens: false }), ['char(32)'], ['uuid']],
      [c.text(), ['clob'], ['integer', 'string']],
      [status, ['integer'], []],
      [c.timestamp(), ['datetime'], []],
      [money, ['json'], []],
    ],
  });

  it('holds the real type against what the converter writes', async () => {
    if (database.isPostgres) {
      await database.exec(`create type short_enum as enum ('Paid'); create type full_enum as enum ('Pending', 'Paid', 'InTransit');
        create domain small as numeric(3, 1); create domain tiny as small`);
    }
    const cases = TYPES.flatMap(([converter, suits, harms], index) =>
      [...suits, ...harms].map((type) => ({
        name: `${index} ${type}`,
        converter,
        type,
        isHarmful: harms.includes(type),
      })),
    );
    await database.exec(`create table item (${cases.map(({ name, type }) => `"${name}" ${type}`)})`);
    const source = drizzleSource(database, Object.fromEntries(cases.map(({ name, converter }) => [name, converter])));
    expect(await kindsIn(source)).toEqual(
      Object.fromEntries(cases.flatMap(({ name, isHarmful }) => (isHarmful ? [[`item.${name}`, 'type']] : []))),
    );
  });
});

describe('on SQLite', () => {
  const database = useDatabase('sqlite');

  it('takes the text of CURRENT_TIMESTAMP in a datetime column as up to date, in a key too', async () => {
    const at = (options = {}) => converted(c.timestamp(), { type: 'datetime', ...options });
    const dataSource = await openTypeorm(database, [
      entity('day', { id: at({ primary: true }) }),
      entity('item', { v: at() }, { relations: { day: { type: 'many-to-one', target: 'day' } } }),
    ]);
    const day = '2025-05-06 00:00:00';
    await database.exec(`insert into day values ('${day}');
      insert into item (id, v, dayId) values (1, '${day}', '${day}'), (2, '${day}.250', null)`);
    expect(await kindsIn(dataSource)).toEqual({});
    expect(
      (await auditColumn(database.client, { table: 'day', column: 'id', converter: c.timestamp() })).outdated,
    ).toBe(0);
    const rewrite = async (column: string, converter: any) =>
      (await rewriteColumn(database.client, { table: 'item', column, converter })).changed;
    expect(await rewrite('dayId', c.timestamp())).toBe(0);
    expect(await rewrite('v', c.withLegacy(c.timestamp({ strict: true }), c.timestamp()))).toBe(1);
    expect(await database.texts('item', 'v')).toEqual([`${day}.000`, `${day}.250`]);
  });

  it('orphans no row on a connection that has foreign keys off', async () => {
    await database.exec("create table kind (id text primary key); insert into kind values ('PAID')");
    await createItems(database, 'text references kind', "'PAID'");
    await database.exec('pragma foreign_keys = off');
    const rewrite = () => rewriteColumn(database.client, { table: 'item', column: 'v', converter: status });
    await expect(rewrite()).rejects.toThrow('FOREIGN KEY');
    expect(await database.texts('item', 'v')).toEqual(['PAID']);
    await database.exec("insert into kind values ('Paid')");
    expect(await rewrite()).toEqual({ rows: 1, changed: 1 });
    expect(await database.column('pragma foreign_keys')).toEqual([0]);
  });
});

describe('on Postgres', () => {
  const database = useDatabase('postgres');

  it('covers arrays and schemas, accepts a declared type, and goes on past a table that it may not read', async () => {
    await database.exec(`create schema shop; create table shop.item (id integer primary key, v text[], n smallint);
      insert into shop.item values (1, '{Paid,1,NULL}', 1); create table item (id integer primary key, v text)`);
    database.afterTest(() => database.exec('drop schema shop cascade'));
    const entities = [
      entity('item', { v: converted(status) }),
      entity(
        'inShop',
        { v: converted(status, { array: true }), n: converted(c.int(), { type: 'smallint' }) },
        { tableName: 'item', schema: 'shop' },
      ),
    ];
    const dataSource = await openTypeorm(database, entities, { synchronize: false });
    expect(await kindsIn(dataSource)).toEqual({ 'shop.item.v': 'outdated' });
    await rewriteDatabase(dataSource, { tables: ['shop.item'] });
    expect(await database.column('select v::text from shop.item')).toEqual(['{Paid,Paid,NULL}']);

    await database.exec('grant usage on schema public to pg_monitor; alter table shop.item enable row level security');
    const as = (role: string) =>
      openTypeorm(database, entities, { synchronize: false, extra: { options: `-c role=${role}` } });
    const { columns } = await auditDatabase(await as('pg_read_all_data'));
    expect(columns.map(({ problems }) => problems[0]?.message.includes('row-level security'))).toEqual([
      undefined,
      true,
      true,
    ]);
    await expect(rewriteDatabase(await as('pg_read_all_data'))).rejects.toThrow('row-level security');
    expect(await kindsIn(await as('pg_monitor'))).toEqual({
      'item.v': 'unreadable',
      'shop.item.v': 'unreadable',
      'shop.item.n': 'unreadable',
    });
  });

  it('reads a type of its own as the application does', async () => {
    await createItems(database, "inet default '10.0.0.1'", "'10.0.0.2'");
    const host = c.converter(c.sqlType('inet'), {
      encode: (parts: string[]) => parts.join('.'),
      decode: (text) => /^(\d+)\.(\d+)\.(\d+)\.(\d+)$/.exec(text)!.slice(1),
    });
    expect(await kindsIn(drizzleSource(database, { v: host }))).toEqual({});
  });

  it('converts to a type of its own only if the size of that type keeps each value', async () => {
    await database.exec('create domain code as varchar(3) not null');
    await createItems(database, 'text', "'1010'");
    const convert = (type: string) =>
      convertColumn(database.client, { ...toNames, from: c.text(), to: c.sqlType(type) });
    for (const type of ['varchar(3)', 'bit(3)', 'bit(5)', 'code', 'numeric(3, -2)'])
      expect((await rejectionOf(() => convert(type))).code).toBe('PRECISION_LOSS');
    await database.exec(
      "create table narrow (id integer primary key, v varchar(3)); insert into narrow values (1, 'abc')",
    );
    const longer = c.normalized(c.sqlType('varchar(3)'), (text) => text.toUpperCase().padEnd(4, '!'));
    await expect(rewriteColumn(database.client, { table: 'narrow', column: 'v', converter: longer })).rejects.toThrow(
      'too long',
    );
    for (const type of ['char(6)', 'json', 'bit(4)', 'numeric(6, 2)']) {
      await database.exec('alter table item alter v type text');
      await convert(type);
    }
    expect(await database.texts('item', 'v')).toEqual(['1010.00']);
  });

  it('reads a table once for all its columns', async () => {
    await database.exec(
      "create table item as select n as id, 'Paid' as a, 'Paid' as b, 'Paid' as c from generate_series(1, 50) n; alter table item add primary key (id)",
    );
    const { schema } = drizzleSource(database, { a: status, b: status, c: status });
    await database.exec('begin; set local enable_seqscan = off');
    const readSoFar = async () =>
      Number(
        await database.column(
          "select seq_tup_read + idx_tup_fetch from pg_stat_xact_user_tables where relname = 'item'",
        ),
      );
    const before = await readSoFar();
    expect(await kindsIn({ db: openDrizzle(database, { client: database.client }), schema })).toEqual({});
    expect((await readSoFar()) - before).toBe(50);
  });
});
