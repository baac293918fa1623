import { and, count, desc, eq, gt, inArray, isNull, max, min, sql } from 'drizzle-orm';
import * as c from 'orm-converters';
import { addModelOrder, converted, convertedColumns, Fields, Includes } from 'orm-converters/typeorm';
import { In, IsNull, Like, MoreThan, Not } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { openItemTable, toolsFor, whereSql } from '../support/drizzle.js';
import { BIG, bytesOf, Currency, money, php, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { entity, openItems, openTypeorm } from '../support/typeorm.js';

const document = c.object({
  total: money,
  id: c.int64(),
  at: c.timestamp(),
  blob: c.bytes(),
  note: c.optional(c.text()),
  tags: c.array(c.text()),
});
const first = { total: php('9.00'), id: BIG, at: new Date(1500), blob: bytesOf(255), note: 'hello', tags: ['a'] };
const second = { total: php('100.50'), id: 1n, at: new Date(0), blob: bytesOf(), tags: ['b'] };
const rows = [
  { id: 1, doc: first, status: Status.InTransit },
  { id: 2, doc: second, status: Status.Pending },
];

onEachDatabase((database) => {
  describe('TypeORM', () => {
    it('takes nested fields and operators, in every kind of query', async () => {
      const { items, idsWhere } = await openItems(database, { doc: converted(document) });
      await items.insert(rows);
      const costly = Fields({ total: { currency: Currency.PHP, amount: MoreThan('100') } });
      expect(await idsWhere({ doc: costly })).toEqual([2]);
      expect(await idsWhere({ doc: Not(costly) })).toEqual([1]);
      expect(await idsWhere({ doc: Fields({ note: IsNull() }) })).toEqual([2]);
      expect(await idsWhere({ doc: Fields({ note: Like('he%'), tags: Includes('a') }) })).toEqual([1]);
      expect(await items.createQueryBuilder('i').where({ doc: costly }).getCount()).toBe(1);
      await items.update({ doc: costly }, { id: 3 });
      await items.delete({ doc: Fields({ tags: Includes('a') }) });
      expect(await database.column('select id from item')).toEqual([3]);
      for (const doc of [Fields({}), Fields({ note: undefined })]) {
        expect((await rejectionOf(() => items.delete({ doc }))).code).toBe('UNSUPPORTED_FILTER');
      }
    });

    it('orders a paginated join by a field', async () => {
      const relations = { parent: { type: 'many-to-one', target: 'item' } };
      const dataSource = await openTypeorm(database, [entity('item', { doc: converted(document) }, { relations })]);
      const items = dataSource.getRepository<any>('item');
      await items.insert(rows);
      const builder = items.createQueryBuilder('i').leftJoinAndSelect('i.parent', 'p').take(1);
      const page = await addModelOrder(builder, 'i.doc', { field: ['total', 'amount'], direction: 'DESC' }).getMany();
      expect(page).toEqual([{ id: 2, doc: second, parent: null }]);
    });

    it('writes no untouched value, though its encode has a random part', async () => {
      const hashed = c.converter(c.text(), { encode: (text: string) => text + Math.random(), decode: (text) => text });
      const { items } = await openItems(database, { password: converted(hashed), n: converted(c.int()) });
      await items.insert({ id: 1, password: 'secret', n: 1 });
      const before = await database.texts('item', 'password');
      await items.save(Object.assign(await items.findOneBy({ id: 1 }), { n: 2 }));
      expect(await database.rows('select password, n from item')).toEqual([{ password: before[0], n: 2 }]);
    });

    it('takes a long list of values over several columns', async () => {
      const dataSource = await openTypeorm(database, [
        entity('item', {}, { embeddeds: { fee: convertedColumns('fee', money) } }),
      ]);
      const items = dataSource.getRepository<any>('item');
      await items.insert({ id: 1, fee: php('999.00') });
      expect(await items.countBy({ fee: In(Array.from({ length: 1100 }, (_, n) => php(`${n}.00`))) })).toBe(1);
    });

    it('finds an item of an array column', async () => {
      const { items, idsWhere } = await openItems(database, { states: converted(status, { array: true }) });
      await items.insert([[Status.Paid], [Status.Pending, null]].map((states, id) => ({ id, states })));
      expect(await idsWhere({ states: Includes(Status.Pending) })).toEqual([1]);
    });
  });

  describe('Drizzle', () => {
    const { converted, field, includes } = toolsFor(database.dialect);
    const open = async () => {
      const opened = await openItemTable(database, { doc: converted(document), status: converted(status) });
      await opened.db.insert(opened.items).values([rows[0], { ...rows[1], parentId: 1 }]);
      return opened;
    };

    it('selects and orders by fields', async () => {
      const { db, items } = await open();
      const selection = Object.fromEntries(Object.keys(first).map((key) => [key, field(items.doc, key)]));
      const amount = field(items.doc, 'total', 'amount');
      expect(
        await db
          .select({ ...selection, amount })
          .from(items)
          .orderBy(desc(amount)),
      ).toEqual([
        { ...second, note: null, amount: '100.50' },
        { ...first, amount: '9.00' },
      ]);
      const inner = db
        .select({ amount: amount.as('amount') })
        .from(items)
        .as('inner');
      expect(await db.select().from(inner).where(gt(inner.amount, '10'))).toEqual([{ amount: '100.50' }]);
    });

    it('groups by each kind of field, and filters on it in a subquery', async () => {
      const { db, items, idsWhere } = await open();
      for (const key of ['id', 'at', 'blob', 'tags', 'total'] as const) {
        const value = field(items.doc, key);
        const groups = db.select({ value, rows: count() }).from(items).groupBy(value);
        expect(await groups, key).toContainEqual({ value: first[key], rows: 1 });
        // Postgres lets no subquery name a grouped expression, and comparing a whole document takes one.
        if (!database.isPostgres || (key !== 'tags' && key !== 'total'))
          expect(await groups.having(eq(value, first[key])), key).toEqual([{ value: first[key], rows: 1 }]);
        const inner = db
          .select({ id: items.id, value: value.as('value') })
          .from(items)
          .as('inner');
        expect(await db.select().from(inner).where(eq(inner.value, first[key])), key).toEqual([
          { id: 1, value: first[key] },
        ]);
        const ids = db.select({ id: items.id }).from(items).where(eq(value, first[key]));
        expect(await idsWhere(inArray(items.id, ids)), key).toEqual([1]);
      }
    });

    it('filters on a field in an older format that a subquery has selected', async () => {
      const doc = c.object({ status: c.withLegacy(status, c.enumAsInt(Status)) });
      const { db, items } = await openItemTable(database, { doc: converted(doc) });
      await database.exec(`insert into item (id, doc) values (1, '{"status":${Status.Paid}}')`);
      const inner = db
        .select({ status: field(items.doc, 'status').as('status') })
        .from(items)
        .as('inner');
      expect(await db.select().from(inner).where(eq(inner.status, Status.Paid))).toEqual([{ status: Status.Paid }]);
    });

    it('selects a field as its document reads', async () => {
      const { db, items } = await openItemTable(database, { doc: converted(c.object({ at: c.timestamp() })) });
      await database.exec(`insert into item (id, doc) values (1, '{"at":"2025-05-06T23:59:59.9999999Z"}')`);
      const at = new Date('2025-05-06T23:59:59.999Z');
      expect(await db.select({ doc: items.doc, at: field(items.doc, 'at') }).from(items)).toEqual([
        { doc: { at }, at },
      ]);
    });

    it('filters on fields in relational queries, updates and prepared statements', async () => {
      const { db, items, idsWhere } = await open();
      const costly = (table: any) => gt(field(table.doc, 'total', 'amount'), '10');
      const found = await db.query.items.findMany({ columns: { id: true }, where: whereSql(costly) });
      expect(found).toEqual([{ id: 2 }]);
      expect(await idsWhere(isNull(field(items.doc, 'note')))).toEqual([2]);
      const condition = and(
        eq(field(items.doc, 'id'), sql.placeholder('id')),
        includes(field(items.doc, 'tags'), sql.placeholder('tag')),
        gt(items.status, sql.placeholder('status')),
      );
      const prepared = db.select({ id: items.id }).from(items).where(condition).prepare('inside');
      expect(await prepared.execute({ id: BIG, tag: 'a', status: Status.Paid })).toEqual([{ id: 1 }]);
      expect(await prepared.execute({ id: BIG - 1n, tag: 'a', status: Status.Paid })).toEqual([]);
      await db.delete(items).where(costly(items));
      expect(await database.column('select id from item')).toEqual([1]);
    });

    it("gives the least and greatest member in the enum's order", async () => {
      const { db, items } = await open();
      expect(await db.select({ least: min(items.status), most: max(items.status) }).from(items)).toEqual([
        { least: Status.Pending, most: Status.InTransit },
      ]);
    });
  });
});

onEachDatabase(
  (database) => {
    it('reads a large float from an array column', async () => {
      const { db, items } = await openItemTable(database, { list: toolsFor('postgres').converted(c.float()).array() });
      await db.insert(items).values({ id: 1, list: [1e23, 0.1] });
      expect(await db.select({ list: items.list }).from(items)).toEqual([{ list: [1e23, 0.1] }]);
    });

    it('uses the documented indexes, in both ORMs', async () => {
      const tags = c.array(c.text());
      const { converted: column, field, includes } = toolsFor('postgres');
      const { db, items } = await openItemTable(database, { total: column(money), tags: column(tags) });
      await database.exec(`
        insert into item (id, total, tags)
          select n, jsonb_build_object('amount', n || '.00', 'currency', case n when 1 then 'EUR' else 'PHP' end), jsonb_build_array('t' || n)
          from generate_series(1, 5000) n;
        create index by_amount on item (((total ->> 'amount')::numeric));
        create index by_currency on item ((total ->> 'currency'));
        create index by_tags on item using gin (tags);
        analyze item`);
      const typeorm = await openItems(
        database,
        { total: converted(money), tags: converted(tags) },
        { synchronize: false },
      );
      const cases = [
        ['by_amount', gt(field(items.total, 'amount'), '4990'), { total: Fields({ amount: MoreThan('4990') }) }],
        [
          'by_currency',
          eq(field(items.total, 'currency'), Currency.EUR),
          { total: Fields({ currency: Currency.EUR }) },
        ],
        ['by_tags', includes(items.tags, 't7'), { tags: Includes('t7') }],
      ] as const;
      for (const [index, condition, where] of cases) {
        const { sql: text, params } = db.select().from(items).where(condition).toSQL();
        for (const [query, values] of [
          [text, params],
          typeorm.items.createQueryBuilder().where(where).getQueryAndParameters(),
        ]) {
          expect(JSON.stringify((await database.client.query(`explain ${query}`, values)).rows)).toContain(index);
        }
      }
    });
  },
  ['postgres'],
);
