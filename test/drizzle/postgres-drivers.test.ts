import { PGlite } from '@electric-sql/pglite';
import { arrayContained, arrayContains, arrayOverlaps, eq, sql } from 'drizzle-orm';
import { drizzle as withPg } from 'drizzle-orm/node-postgres';
import { pgTable } from 'drizzle-orm/pg-core';
import { drizzle as withPglite } from 'drizzle-orm/pglite';
import { drizzle as withPostgresJs } from 'drizzle-orm/postgres-js';
import * as c from 'orm-converters';
import { converted, convertedEnum, withConverters } from 'orm-converters/drizzle/pg';
import pg from 'pg';
import postgres4 from 'postgres';
import postgres3 from 'postgres-3';
import { afterAll, describe, expect, it } from 'vitest';
import { CATALOGUE } from '../support/catalogue.js';
import { useDatabase } from '../support/database.js';
import { bytesOf, Status, status } from '../support/domain.js';
import { createTableSql, itemTable, relationalOptions } from '../support/drizzle.js';
import { failureOf, rejectionOf } from '../support/failure.js';
import { GOLDEN } from '../support/golden.js';

const database = useDatabase('postgres');
let pglite: PGlite | undefined;
afterAll(() => pglite?.close());

const DRIVERS: Record<string, () => [drizzle: any, client: any]> = {
  'node-postgres': () => [withPg, new pg.Pool({ connectionString: database.url }).on('error', () => {})],
  'postgres.js 3': () => [withPostgresJs, postgres3(database.url, { onnotice: () => {} })],
  'postgres.js 4': () => [withPostgresJs, postgres4(database.url, { onnotice: () => {} })],
  PGlite: () => [withPglite, (pglite ??= new PGlite())],
};

const names = Object.keys(CATALOGUE);
const byName = (value: (name: string) => unknown) => Object.fromEntries(names.map((name) => [name, value(name)]));
const stateType = convertedEnum('state', status);

describe.each(Object.keys(DRIVERS))('%s', (driver) => {
  async function open(columns: object, setUp: any = withConverters) {
    const items = itemTable('postgres', columns);
    const [drizzle, client] = DRIVERS[driver]!();
    database.afterTest(() => client.end?.());
    const db = setUp(drizzle({ client, ...relationalOptions(items) }));
    const statements = [
      'drop table if exists item',
      'drop type if exists state',
      "create type state as enum ('Pending', 'Paid', 'InTransit')",
    ];
    for (const statement of [...statements, "set timezone = 'UTC'", createTableSql('postgres', items)])
      await db.execute(sql.raw(statement));
    const readAll = async () => {
      const family = await db.query.items.findMany({ with: { parent: true }, orderBy: (t: any) => t.id });
      return [
        await db.select().from(items).orderBy(items.id),
        family.map(({ parent }: any) => parent),
        family.map((row: any) => ({ ...row, parent: undefined })),
      ];
    };
    return { db, items, readAll };
  }

  it('stores and reads every golden value, and finds it through a placeholder', async () => {
    const { db, items, readAll } = await open(byName((name) => converted(CATALOGUE[name]![0])));
    const rows: any[] = Array.from({ length: 7 }, (_, id) => ({
      id,
      parentId: id,
      ...byName((name) => GOLDEN[name]![id]?.[0] ?? null),
    }));
    expect(await db.insert(items).values(rows).returning()).toEqual(rows);
    expect(await readAll()).toEqual([rows, rows, rows]);
    for (const name of names) {
      const found = db
        .select({ text: sql`${items[name]}::text` })
        .from(items)
        .where(eq(items[name], sql.placeholder('value')));
      expect((await found.limit(1).execute({ value: rows[0][name] }))[0]).toEqual({ text: GOLDEN[name]![0]![1] });
    }
  });

  it('stores and reads arrays of every kind, with nulls, commas and quotes', async () => {
    const { db, items, readAll } = await open({
      ...byName((name) => converted(CATALOGUE[name]![0]).array()),
      native: stateType().array(),
    });
    const full = { ...byName((name) => [null, ...GOLDEN[name]!.map(([model]) => model)]), nullAs: [0] };
    const rows = [
      {
        id: 1,
        parentId: 1,
        ...full,
        text: ['a,b', '"', '\\', 'NULL', null, '', '{}', ' '],
        bytes: [bytesOf(97, 44, 98), null],
        native: [Status.Paid, null],
      },
      { id: 2, parentId: 2, ...byName(() => []), native: [] },
      { id: 3, parentId: 3, ...byName(() => null), native: null },
    ];
    expect(await db.insert(items).values(rows).returning()).toEqual(rows);
    expect(await readAll()).toEqual([rows, rows, rows]);
    const [stored] = await db
      .select({ text: sql`${items.text}::text`, native: sql`${items.native}::text` })
      .from(items)
      .where(eq(items.id, 1));
    expect(stored).toEqual({ text: String.raw`{"a,b","\"","\\","NULL",NULL,"","{}"," "}`, native: '{Paid,NULL}' });

    const idsWhere = async (condition: any, values?: any) =>
      (await db.select().from(items).where(condition).execute(values)).map(({ id }: any) => id);
    expect(await idsWhere(arrayContains(items.text, ['a,b']))).toEqual([1]);
    expect(await idsWhere(arrayOverlaps(items.native, sql.placeholder('states')), { states: [Status.Paid] })).toEqual([
      1,
    ]);
    expect(await idsWhere(arrayContained(items.enumAsString, [Status.Paid]))).toEqual([2]);
    expect(await rejectionOf(() => db.insert(items).values({ id: 4, int: [1, 0.5] }))).toMatchObject({
      column: 'int',
      path: '[1]',
    });
  });

  it('without withConverters, never takes a NULL item for a value', async () => {
    const { db, items } = await open(
      { words: converted(c.text()).array(), flags: converted(c.bool()).array() },
      (each: unknown) => each,
    );
    await db.insert(items).values({ id: 1, words: [null], flags: [null] });
    for (const column of [items.words, items.flags]) {
      const outcome = await db
        .select({ column })
        .from(items)
        .catch((error: any) => error.code);
      expect([[{ column: [null] }], 'SETUP_REQUIRED']).toContainEqual(outcome);
    }
  });

  it('refuses a JSON number that the driver would round, on every path, and reads long ones that fit', async () => {
    const { db, items, readAll } = await open({ doc: converted(c.json()) });
    const rows = [{ id: 1, parentId: 1, doc: [0.30000000000000004, 1e22] }];
    await db.insert(items).values(rows);
    expect(await readAll()).toEqual([rows, rows, rows]);
    await db.execute(sql.raw(`update item set doc = '{"id": -9007199254740993}'`));
    for (const read of [
      () => db.select().from(items),
      () => db.update(items).set({ parentId: 1 }).returning(),
      () => db.query.items.findMany(),
      () => db.query.items.findMany({ columns: { id: true }, with: { parent: true } }),
    ]) {
      expect((await rejectionOf(read)).code).toBe('PRECISION_LOSS');
    }
  });
});

it('refuses an array of arrays', () => {
  const twice = (builder: any) => builder.array('[][]').array('[][]');
  expect(failureOf(() => pgTable('t', { a: twice(converted(c.int())) })).code).toBe('INVALID_DEFINITION');
});
