import * as c from 'orm-converters';
import { converted, Fields, Includes } from 'orm-converters/typeorm';
import { In, IsNull, MoreThan, Not } from 'typeorm';
import { expect, it } from 'vitest';
import { isOtherLine, onEachDatabase } from '../support/database.js';
import { rejectionOf } from '../support/failure.js';
import { onEachStore } from '../support/stores.js';
import { openItems } from '../support/typeorm.js';

const UUID = '00112233-4455-6677-8899-aabbccddeeff';
const mapValues = (source: object, map: (value: any) => unknown) =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, map(value)]));

onEachDatabase(
  (database) => {
    const TYPES: Record<string, [type: string, value: string | string[]]> = {
      domain: ['code', 'ab'],
      domains: ['code', ['ab', 'cd']],
      quoted: ['other."Mood"', 'ok'],
      extension: ['isbn', '0-393-04002-X'],
      store: ['hstore', ['"a"=>"b c"']],
      boxes: ['box', ['(1,1),(0,0)', '(2,2),(0,0)']],
      labels: ['ltree', ['a.b']],
      fields: ['interval day to second(3)', '1 day 00:00:01.25'],
      bit: ['bit', '1'],
      whole: ['numeric(10)', '7'],
      never: ['timestamptz(3)', 'infinity'],
      pair: ['pair', '(1,"a b")'],
    };
    const createTypes = () => {
      database.afterTest(() => database.exec('drop schema other cascade'));
      return database.exec(`create domain code as varchar(2); create schema other; create type other."Mood" as enum ('ok');
        create type pair as (n int, t text); create extension isn; create extension hstore; create extension ltree`);
    };

    it('makes columns of types that TypeORM does not know, and then finds no change', async () => {
      await createTypes();
      const columns = mapValues(TYPES, ([type, value]) =>
        converted(c.sqlType(type), { array: Array.isArray(value) as false }),
      );
      const { dataSource, items } = await openItems(database, columns);
      expect(await dataSource.pendingChanges()).toEqual([]);
      expect(await database.columnType('item', 'domains')).toBe('code[]');
      expect(await database.columnType('item', 'fields')).toBe('interval day to second(3)');
      const row = { id: 1, ...mapValues(TYPES, ([, value]) => value) };
      await items.save({ ...row });
      expect(await items.find()).toEqual([row]);
      // Postgres cannot compare a composite type with a parameter, nor arrays of boxes.
      expect(await items.countBy({ ...row, pair: Not(IsNull()), boxes: Not(IsNull()) })).toBe(1);
    });

    it('keeps the rows when such a column is renamed, or is given another type', async () => {
      await createTypes();
      await database.exec("create table item (id int primary key, a code not null); insert into item values (1, 'ab')");
      const asBase = await openItems(database, { a: converted(c.sqlType('varchar(2)')) }, { synchronize: false });
      expect(await asBase.dataSource.pendingChanges()).toEqual([]);
      await openItems(database, { b: converted(c.sqlType('code')) });
      expect([await database.columnType('item', 'b'), await database.texts('item', 'b')]).toEqual(['code', ['ab']]);
      expect((await rejectionOf(() => openItems(database, { b: converted(c.sqlType('inet')) }))).code).toBe(
        'UNSUPPORTED',
      );
      expect(await database.texts('item', 'b')).toEqual(['ab']);
    });

    it('does not take a box for another of the same area', async () => {
      const { items, idsWhere } = await openItems(database, { box: converted(c.sqlType('box')) });
      await items.insert(['(1,4),(0,0)', '(2,2),(0,0)'].map((box, id) => ({ id, box })));
      expect([await idsWhere({ box: '((0,0),(2,2))' }), await idsWhere({ box: In(['(4,1),(0,0)']) })]).toEqual([
        [1],
        [],
      ]);
    });

    it('answers filters on a document in a text or json column', async () => {
      const document = c.nullAs(c.object({ n: c.int(), tags: c.array(c.text()) }), () => ({ n: 0, tags: [] }));
      const columns = mapValues({ a: 'text', b: 'json' }, (type) => converted(document, { type, nullable: true }));
      const { idsWhere } = await openItems(database, columns);
      await database.exec(
        `insert into item values (1, '{"tags": ["x"], "n": 1}', '{"tags": ["x"], "n": 1}'), (2, null, null)`,
      );
      const filters = [{ n: 1, tags: ['x'] }, Fields({ tags: Includes('x') }), Fields({ n: 0 }), { n: 0, tags: [] }];
      for (const name of ['a', 'b'])
        expect(await Promise.all(filters.map((filter) => idsWhere({ [name]: filter })))).toEqual([[1], [1], [2], [2]]);
    });
  },
  ['postgres'],
);

onEachDatabase(
  (database) => {
    const Level = { Low: 2, High: 10 };
    const level = converted(c.enumAsInt(Level), { type: 'simple-enum' });

    it.each([true, false])('serves a simple-enum of numbers, made by plain TypeORM: %s', async (alone) => {
      await openItems(database, { level: alone ? { type: 'simple-enum', enum: Level } : level }, { alone });
      const { dataSource, items, idsWhere } = await openItems(database, { level });
      expect(await database.columnType('item', 'level')).toBe(alone ? 'varchar' : 'integer');
      await items.insert([2, 10].map((value) => ({ id: value, level: value })));
      expect(await database.stored('item', 'level')).toEqual(alone ? ["'2'", "'10'"] : ['2', '10']);
      expect([await idsWhere({ level: MoreThan(2) }), await idsWhere({ level: In([2]) })]).toEqual([[10], [2]]);
      expect([await items.maximum('level'), await dataSource.pendingChanges()]).toEqual([10, []]);

      // A rebuild for another reason keeps the rows and a CHECK.
      await openItems(database, { level, note: { type: 'text', nullable: true } });
      expect(await database.texts('item', 'level')).toEqual(['2', '10']);
      await expect(database.exec('update item set level = 3')).rejects.toThrow('CHECK');
    });

    // TypeORM 0.3 has no such type.
    if (isOtherLine) return;
    it('filters the binary JSON of a jsonb column', async () => {
      const { idsWhere } = await openItems(database, {
        v: converted(c.object({ tags: c.array(c.text()) }), { type: 'jsonb' }),
      });
      await database.exec(
        `insert into item values (1, jsonb('{"tags":["x"]}')), (2, jsonb('null')), (3, '{"tags":[]}')`,
      );
      const filters = [{ tags: ['x'] }, Fields({ tags: Includes('x') }), IsNull(), { tags: [] }];
      expect(await Promise.all(filters.map((v) => idsWhere({ v })))).toEqual([[1], [1], [2], [3]]);
    });
  },
  ['sqlite'],
);

onEachStore((open, database) => {
  it("finds other programs' UUIDs and booleans, in each declared format", async () => {
    const store = await open({
      guid: c.uuidAsString({ upperCase: true }),
      django: c.uuidAsString({ hyphens: false }),
      either: c.withLegacy(c.uuidAsString(), c.uuidAsString({ upperCase: true })),
      flag: c.withLegacy(c.boolAsString({ true: 't', false: 'f' }), c.boolAsInt()),
      letter: c.withLegacy(c.bool(), c.boolAsString({ true: 't', false: 'f' })),
      styled: c.dateAsString({ style: 'prisma' }),
      at: c.withLegacy(c.dateAsString(), c.dateAsEpoch({ unit: 'ms' })),
    });
    const [upper, bare] = [UUID.toUpperCase(), UUID.replaceAll('-', '')];
    await database.exec(
      `insert into item (id, guid, django, either, flag, letter, styled, at) values (9, '${upper}', '${bare}', '${upper}', '1', 't', '1970-01-01 00:00:01.500 +00:00', '1500')`,
    );
    const row = {
      guid: UUID,
      django: UUID,
      either: UUID,
      flag: true,
      letter: true,
      styled: new Date(1500),
      at: new Date(1500),
    };
    await store.insert([row]);
    for (const [name, operand] of Object.entries(row))
      expect.soft(await store.find({ at: [name], operator: 'eq', operand }).catch(String), name).toEqual([1, 9]);
  });
});
