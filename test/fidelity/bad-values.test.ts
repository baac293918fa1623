import { eq } from 'drizzle-orm';
import * as c from 'orm-converters';
import { converted } from 'orm-converters/typeorm';
import { Temporal } from 'temporal-polyfill';
import { describe, expect, it } from 'vitest';
import { onEachDatabase, type TestDatabase } from '../support/database.js';
import { Email, email, price, Status, status } from '../support/domain.js';
import { itemTable, openDrizzle, toolsFor } from '../support/drizzle.js';
import { rejectionOf } from '../support/failure.js';
import { openItems } from '../support/typeorm.js';

const cycle: any = { a: [] };
cycle.a.push(cycle);
const nested = (levels: number) => Array.from({ length: levels - 1 }).reduce<unknown>((inner) => [inner], []);
const nanoseconds = Temporal.Instant.from('2024-03-09T14:05:00.123456789Z');

type Case = [name: string, converter: c.Converter<any>, model: unknown, code: c.ConversionErrorCode];

const EVERYWHERE: Case[] = [
  ['a long text', c.text({ maxLength: 3 }), 'abcd', 'TOO_LONG'],
  ['trailing spaces past the length', c.text({ maxLength: 3 }), 'abc ', 'TOO_LONG'],
  ['a lone surrogate', c.text(), 'a\ud83d', 'INVALID_CHARACTER'],
  ['33 bits', c.int(), 2 ** 31, 'OUT_OF_RANGE'],
  ['65 bits', c.int64(), 2n ** 63n, 'OUT_OF_RANGE'],
  ['a third decimal', price, '1.005', 'PRECISION_LOSS'],
  ['NaN', c.float(), NaN, 'OUT_OF_RANGE'],
  ['an invalid Date', c.timestamp(), new Date(NaN), 'OUT_OF_RANGE'],
  ['a non-member', status, 7, 'UNKNOWN_MEMBER'],
  ['a string for a value object', email, 'a@example.com', 'WRONG_TYPE'],
  ['a Map in JSON', c.json(), { a: new Map() }, 'NOT_JSON'],
  ['an instance in JSON', c.json(), [Email.parse('a@b')], 'NOT_JSON'],
  ['a cycle in JSON', c.json(), cycle, 'NOT_JSON'],
  ['100,000 levels', c.json(), nested(100_000), 'TOO_DEEP'],
];

const ONLY_ON_POSTGRES: Case[] = [
  ['a NUL', c.text(), 'a\0b', 'INVALID_CHARACTER'],
  ['a NUL in JSON', c.json(), { a: ['\0'] }, 'INVALID_CHARACTER'],
  ['a NUL in a JSON key', c.json(), { '\0': 1 }, 'INVALID_CHARACTER'],
  ['nanoseconds', c.temporal(Temporal.Instant), nanoseconds, 'PRECISION_LOSS'],
  ['nanoseconds in a time', c.timeOnly(), '01:02:03.1234567', 'PRECISION_LOSS'],
];

async function open(database: TestDatabase, converter: c.Converter<any>) {
  const typeorm = await openItems(database, {
    parentId: { type: 'integer', nullable: true },
    value: converted(converter, { nullable: true, name: 'the_value' }),
  });
  const table = itemTable(database.dialect, { value: toolsFor(database.dialect).converted('the_value', converter) });
  const db = openDrizzle(database);
  const readers = [
    async () => (await typeorm.items.find({ order: { id: 'ASC' } })).map(({ value }) => value),
    async () => (await db.select().from(table).orderBy(table.id)).map(({ value }: any) => value),
  ];
  return { ...typeorm, table, db, readers };
}

onEachDatabase((database) => {
  it.each([...EVERYWHERE, ...(database.isPostgres ? ONLY_ON_POSTGRES : [])])(
    'refuses to write %s',
    async (_, converter, value, code) => {
      const { dataSource, items, table, db } = await open(database, converter);
      await database.exec('insert into item (id) values (1)');
      for (const write of [
        () => items.save({ id: 2, value }),
        () => items.save({ id: 1, value }),
        () => items.insert({ id: 2, value }),
        () => items.update(1, { value }),
        () => db.insert(table).values({ id: 2, value }),
        () => db.update(table).set({ value }).where(eq(table.id, 1)),
      ]) {
        const error = await rejectionOf(write);
        expect(error).toMatchObject({ code, table: 'item', column: 'the_value' });
        expect(error.message).toMatch(/^item\.the_value/);
      }
      expect([...dataSource.writes(), ...db.statements]).toEqual([]);
    },
  );

  it.each<[string, c.Converter<any>, unknown]>([
    ['500 levels', c.json(), nested(500)],
    ['the text \\u0000', c.json(), '\\u0000'],
    ['1,000 digits', c.decimal({ precision: 1000, scale: 1 }), `${'9'.repeat(999)}.1`],
    ...(database.isPostgres ? [] : ONLY_ON_POSTGRES.map(([name, converter, model]): any => [name, converter, model])),
  ])('keeps %s', async (_, converter, value) => {
    const { items, table, db, readers } = await open(database, converter);
    await items.save({ id: 1, value });
    await db.insert(table).values({ id: 2, value });
    for (const read of readers) expect(await read()).toEqual([value, value]);
  });

  it('stores a top-level JSON null as NULL, and -0 as 0', async () => {
    const { items, table, db } = await open(database, c.json());
    await items.insert([
      { id: 1, value: null },
      { id: 2, value: [-0] },
    ]);
    await db.insert(table).values([
      { id: 3, value: null },
      { id: 4, value: [-0] },
    ]);
    expect(await database.texts('item', 'the_value')).toEqual([null, '[0]', null, '[0]']);
  });

  describe('rows that another program left', () => {
    const leave = (...literals: string[]) =>
      database.exec(`insert into item (id, the_value) values ${literals.map((literal, id) => `(${id}, ${literal})`)}`);

    it('are refused with their column if unreadable', async () => {
      const { readers } = await open(database, status);
      await leave("'Refunded'");
      for (const read of readers) {
        expect(await rejectionOf(read)).toMatchObject({ code: 'UNKNOWN_MEMBER', table: 'item', column: 'the_value' });
      }
    });

    it('are read where only one meaning is possible', async () => {
      const { readers } = await open(database, status);
      await leave("'PAID'", "'Paid      '", "'1'");
      for (const read of readers) expect(await read()).toEqual([Status.Paid, Status.Paid, Status.Paid]);
    });

    it('lose only sub-millisecond digits in a Date, and are not rewritten for that', async () => {
      const { dataSource, items, readers } = await open(database, c.timestamp());
      await leave("'2024-03-09 22:05:00.123999+08:00'");
      for (const read of readers) expect(await read()).toEqual([new Date('2024-03-09T14:05:00.123Z')]);
      await items.save(await items.find());
      expect(dataSource.writes()).toEqual([]);
    });

    it('fall back one by one', async () => {
      const { readers } = await open(
        database,
        c.withFallback(c.array(c.int()), () => [-1]),
      );
      await leave("'[1]'", database.by({ postgres: "'{}'", sqlite: "'[not json'" }));
      for (const read of readers) expect(await read()).toEqual([[1], [-1]]);
    });

    it('are read in an older format of another storage kind', async () => {
      const pair = c.array(c.int());
      const { readers } = await open(database, c.withLegacy(pair, c.delimited(c.int(), { separator: '|' })));
      await leave("'[1,2]'", database.by({ postgres: `'"3|4"'`, sqlite: "'3|4'" }));
      for (const read of readers)
        expect(await read()).toEqual([
          [1, 2],
          [3, 4],
        ]);
    });

    it('are refused if a JSON number would be rounded', async () => {
      const { readers } = await open(database, c.json());
      await leave(`'{"id": 9007199254740993}'`);
      for (const read of readers) expect((await rejectionOf(read)).code).toBe('PRECISION_LOSS');
    });

    it("keep a newer release's keys and members through a save", async () => {
      const state = c.enumAsString(Status, { unknown: 'preserve' });
      const { items, table, db } = await open(database, c.object({ state, count: c.int() }));
      await leave(`'{"state": "Refunded", "count": 1, "added": {"x": [1]}}'`);
      const [loaded] = await items.find();
      loaded.value.count++;
      await items.save(loaded);
      const [{ value }] = await db.select().from(table);
      await db.update(table).set({ value: { ...value, count: value.count + 1 } });
      const [stored] = await database.texts('item', 'the_value');
      expect(JSON.parse(stored)).toEqual({ state: 'Refunded', count: 3, added: { x: [1] } });
    });
  });
});

onEachDatabase(
  (database) => {
    it('reads JSON text with a byte-order mark, and a REAL with binary noise', async () => {
      const documents = await open(database, c.json());
      await database.exec(`insert into item (id, the_value) values (1, char(65279) || '{"a":1}')`);
      for (const read of documents.readers) expect(await read()).toEqual([{ a: 1 }]);
      await database.exec('drop table item');
      const prices = await open(database, price);
      await database.exec('insert into item (id, the_value) values (1, 0.1 + 0.2)');
      for (const read of prices.readers) expect(await read()).toEqual(['0.30']);
    });
  },
  ['sqlite'],
);
