import { asc, eq, max, min, sql, sum } from 'drizzle-orm';
import * as c from 'orm-converters';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, bytesOf, cents, money, php, Status, status } from '../support/domain.js';
import { isDrizzle1, openItemTable, selectsSubqueries, toolsFor, whereSql } from '../support/drizzle.js';
import { rejectionOf } from '../support/failure.js';

const WIDE = '1234567890123456789012345.6789';

onEachDatabase((database) => {
  const { converted, integer, alias, union, unionAll, view, coalesced } = toolsFor(database.dialect);
  const columns = () => ({
    big: converted(c.int64()),
    wide: converted(c.decimal({ precision: 29, scale: 4 })),
    data: converted(c.bytes()),
    state: converted(status),
    total: converted(money),
    n: converted(cents),
  });
  const row = (id: number, parentId: number | null = null) => ({
    ...{ id, parentId, big: BIG + BigInt(2 * id), wide: WIDE, data: bytesOf(id, 0) },
    ...{ state: Status.Pending, total: php(`${id}.50`), n: id },
  });
  const rows = [row(1), row(2, 1), row(3, 2), row(4, 2)];

  async function open(options = {}) {
    const opened = await openItemTable(database, columns(), options);
    await opened.db.insert(opened.items).values(rows);
    return opened;
  }

  it('is exact in joins, where a missing row stays null', async () => {
    const { db, items } = await open();
    const parent = alias(items, 'parent');
    const joined = await db
      .select()
      .from(items)
      .leftJoin(parent, eq(items.parentId, parent.id))
      .orderBy(items.id)
      .limit(2);
    expect(joined).toEqual([
      { item: rows[0], parent: null },
      { item: rows[1], parent: rows[0] },
    ]);
  });

  it('is exact in subqueries, CTEs, views and unions, which keep their order and filters', async () => {
    const { db, items } = await open();
    await db.update(items).set({ big: 10n }).where(eq(items.id, 4));
    const expected = [{ ...rows[3], big: 10n }, rows[0], rows[1], rows[2]];
    const inner = db.select().from(items).as('inner');
    expect(await db.select().from(inner).orderBy(inner.big)).toEqual(expected);
    const cte = db.$with('cte').as(db.select().from(items));
    expect(
      await db
        .with(cte)
        .select()
        .from(cte)
        .where(eq(cte.big, BIG + 2n)),
    ).toEqual([rows[0]]);

    await database.exec('create view seen as select * from item');
    const seen = view('seen', { id: integer('id'), parentId: integer('parentId'), ...columns() }).existing();
    expect(await db.select().from(seen).orderBy(seen.big)).toEqual(expected);

    const half = (n: number) => db.select().from(items).where(eq(items.n, n));
    expect(await union(half(1), half(4), half(1)).orderBy(asc(items.big))).toEqual(expected.slice(0, 2));
    expect(await unionAll(half(2), half(2))).toEqual([rows[1], rows[1]]);
    expect(await db.selectDistinct({ total: items.total }).from(items).orderBy(items.total).limit(1)).toEqual([
      { total: php('1.50') },
    ]);
    const scalar = db.select({ big: items.big }).from(items).where(eq(items.n, 2)).as('scalar');
    if (selectsSubqueries) expect(await db.select({ scalar }).from(items).limit(1)).toEqual([{ scalar: BIG + 4n }]);
  });

  it('is exact in upserts, deletes, insert-selects and transactions', async () => {
    const { db, items } = await open();
    const set = { big: sql`excluded.big`, n: 9 };
    const upsert = (on: any) =>
      on
        .insert(items)
        .values({ ...row(7), id: 1 })
        .onConflictDoUpdate({ target: items.id, set, setWhere: eq(items.n, 1) })
        .returning();
    const returned = database.isPostgres
      ? await db.transaction((tx: any) => upsert(tx))
      : db.transaction((tx: any) => upsert(tx).all());
    expect(returned).toEqual([{ ...rows[0], big: BIG + 14n, n: 9 }]);
    expect(await db.delete(items).where(eq(items.n, 2)).returning({ big: items.big })).toEqual([{ big: BIG + 4n }]);
    const { id, parentId, big, wide, data, state, total, n } = items;
    await db.insert(items).select(
      db
        .select({ id: sql`${id} + 10`.as('id'), parentId, big, wide, data, state, total, n })
        .from(items)
        .where(eq(n, 3)),
    );
    expect(await db.select().from(items).where(eq(id, 13))).toEqual([{ ...rows[2], id: 13 }]);
  });

  it('decodes aggregates, and compares with them', async () => {
    const { db, items } = await open();
    const totals = {
      most: max(items.big),
      least: min(items.n),
      all: sum(items.big).mapWith(items.big),
      n: sum(items.n).mapWith(items.n),
    };
    expect(await db.select(totals).from(items)).toEqual([{ most: BIG + 8n, least: 1, all: 4n * BIG + 20n, n: 10 }]);
    const groups = db
      .select({ parentId: items.parentId, most: max(items.n).as('most') })
      .from(items)
      .groupBy(items.parentId);
    const inner = groups.as('groups');
    expect(await db.select().from(inner).where(eq(inner.most, 4))).toEqual([{ parentId: 2, most: 4 }]);
    expect(
      await db
        .select({ id: items.parentId })
        .from(items)
        .groupBy(items.parentId)
        .having(eq(max(items.n), 2)),
    ).toEqual([{ id: 1 }]);
    const wideSum = await db
      .select({ all: sum(items.wide).mapWith(items.wide) })
      .from(items)
      .where(eq(items.id, 1))
      .catch((error: any) => error.code);
    expect(wideSum).toEqual(database.by<unknown>({ postgres: [{ all: WIDE }], sqlite: 'PRECISION_LOSS' }));
  });

  describe('relational queries', () => {
    it('are exact at any depth, with columns, where, orderBy, limit and extras', async () => {
      const { db, items } = await open();
      const next = (t: any) => sql`${t.big} + 1`.mapWith(items.big);
      const extras = isDrizzle1 ? { next } : (t: any) => ({ next: next(t).as('next') });
      const found = await db.query.items.findFirst({
        where: whereSql((t) => eq(t.n, 1)),
        columns: { big: true },
        extras,
        with: {
          children: {
            columns: { total: false },
            with: {
              children: {
                where: whereSql((t) => eq(t.state, Status.Pending)),
                orderBy: (t: any, { desc }: any) => desc(t.big),
                limit: 1,
                extras,
              },
            },
          },
        },
      });
      expect(found).toEqual({
        ...{ big: BIG + 2n, next: BIG + 3n },
        children: [{ ...rows[1], total: undefined, children: [{ ...rows[3], next: BIG + 9n }] }],
      });
    });

    it('keep null and empty bytes apart', async () => {
      const { db, items } = await openItemTable(database, { data: converted(c.bytes()) });
      await db.insert(items).values([{ id: 1 }, { id: 2, parentId: 1 }, { id: 3, parentId: 1, data: bytesOf() }]);
      const [{ children }] = await db.query.items.findMany({
        with: { children: { orderBy: (t: any) => t.id } },
        orderBy: (t: any) => t.id,
      });
      expect(children.map(({ data }: any) => data)).toEqual([null, bytesOf()]);
    });
  });

  it('without withConverters, is exact or names it', async () => {
    const { db, items } = await open({ alone: true });
    const outcome = async (read: () => Promise<unknown>) =>
      read().catch((error) => (error.message.includes('withConverters') ? 'refused' : error));
    const nested = (key: string) =>
      outcome(
        async () =>
          (
            await db.query.items.findFirst({
              where: whereSql((t) => eq(t.id, 2)),
              columns: { id: true },
              with: { parent: { columns: { [key]: true } } },
            })
          ).parent[key],
      );
    const top = await outcome(
      async () => (await db.select({ big: items.big }).from(items).where(eq(items.n, 1)))[0].big,
    );
    expect(top).toBe(isDrizzle1 || database.isPostgres ? BIG + 2n : 'refused');
    expect(await nested('big')).toBe(isDrizzle1 ? BIG + 2n : 'refused');
    expect(await nested('wide')).toBe(isDrizzle1 || !database.isPostgres ? WIDE : 'refused');
    expect(await nested('total')).toEqual(php('1.50'));
  });

  it('does not let a fallback hide a missing withConverters', async () => {
    const { db, items } = await openItemTable(
      database,
      { big: converted(c.withFallback(c.int64(), () => 0n)) },
      { alone: true },
    );
    await db.insert(items).values({ id: 1, parentId: 1, big: BIG });
    const outcome = await db.query.items.findFirst({ with: { parent: true } }).then(
      ({ parent }: any) => parent.big,
      (error: any) => error.code,
    );
    expect(outcome).toBe(isDrizzle1 ? BIG : 'SETUP_REQUIRED');
  });

  it('changes nothing for plain tables and columns, SQL included', async () => {
    const { bigint, text } = toolsFor(database.dialect);
    const plain = () => ({
      plain: database.isPostgres ? bigint('plain', { mode: 'number' }) : integer('plain'),
      name: text('name'),
    });
    const run = async (options: object, more = {}) => {
      await database.exec('drop table if exists item');
      const { db, items } = await openItemTable(database, { ...plain(), ...more }, options);
      await database.exec(`insert into item (id, "parentId", plain, name) values (1, 1, 5, 'a')`);
      const results = [
        await db
          .select({ plain: items.plain, count: sql`count(*)`, ...(items.big && { big: items.big }) })
          .from(items)
          .groupBy(items.id),
        await db.query.items.findMany({ with: { children: true }, where: whereSql((t) => eq(t.name, 'a')) }),
        await db.update(items).set({ name: 'b' }).where(eq(items.plain, 5)).returning(),
      ];
      return { results, statements: db.statements };
    };
    const alone = await run({ alone: true });
    expect(await run({})).toEqual(alone);
    expect((await run({}, { big: converted(c.int64()) })).results).toMatchObject(alone.results);
  });

  it('reads NULL as the value of nullAs through coalesced', async () => {
    const { db, items } = await openItemTable(database, {
      tags: converted(c.nullAs(c.array(c.text()), () => [])),
      n: converted(cents),
    });
    await db.insert(items).values([{ id: 1 }, { id: 2, tags: ['a'] }]);
    expect(
      await db
        .select({ tags: coalesced(items.tags), plain: items.tags })
        .from(items)
        .orderBy(items.id),
    ).toEqual([
      { tags: [], plain: null },
      { tags: ['a'], plain: ['a'] },
    ]);
    expect((await rejectionOf(() => coalesced(items.n))).code).toBe('INVALID_DEFINITION');
  });

  it('takes model values as defaults, and refuses a bad one when the table is defined', async () => {
    const { db, items } = await openItemTable(database, {
      state: converted(status).default(Status.Pending),
      big: converted(c.int64()).default(BIG),
      total: converted(money).default(php('1.00')),
      n: converted(cents).$defaultFn(() => 7),
      touched: converted(cents).$onUpdateFn(() => 8),
    });
    const [inserted] = await db.insert(items).values({ id: 1 }).returning();
    expect(inserted).toMatchObject({ state: Status.Pending, big: BIG, total: php('1.00'), n: 7, touched: 8 });
    expect(await database.rows('select state, n from item')).toEqual([{ state: 'Pending', n: 700 }]);
    expect(await rejectionOf(() => openItemTable(database, { state: converted(status).default(9) }))).toMatchObject({
      column: 'state',
    });
  });

  it('refuses what is no db of its database, or has other internals', async () => {
    const { db } = await openItemTable(database, {}, { alone: true });
    const other = toolsFor(database.by({ postgres: 'sqlite', sqlite: 'postgres' }));
    const { withConverters } = toolsFor(database.dialect);
    for (const fail of [() => other.withConverters(db), () => withConverters({})])
      expect((await rejectionOf(fail)).code).toBe('UNSUPPORTED');
    db.dialect.buildSelection = undefined;
    expect((await rejectionOf(() => withConverters(db))).message).toContain('buildSelection');
  });
});
