import {
  and,
  between,
  eq,
  exists,
  gt,
  inArray,
  isNull,
  like,
  lte,
  ne,
  not,
  notBetween,
  notInArray,
  or,
  sql,
} from 'drizzle-orm';
import * as c from 'orm-converters';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { cents, Email, email, Status, status } from '../support/domain.js';
import { isDrizzle1, openItemTable, toolsFor } from '../support/drizzle.js';
import { rejectionOf } from '../support/failure.js';

const address = (n: number) => Email.parse(`${n}@example.com`);
const renamed = c.withLegacy(c.enumAsString(Status, { aliases: { Paid: ['Settled'] } }), c.enumAsInt(Status));
const salted = c.converter(c.text(), { encode: String, decode: String, queryable: 'none' });

onEachDatabase((database) => {
  const { converted, alias } = toolsFor(database.dialect);
  const idsOf = (rows: any[]) => rows.map(({ id }) => id);
  const prepared = (query: any) => (database.isPostgres ? query.prepare(`q${Math.random()}`) : query.prepare());

  async function open() {
    const opened = await openItemTable(database, {
      ...{ n: converted(cents), contact: converted(email), state: converted(status), at: converted(c.timestamp()) },
      ...{ salted: converted(salted), size: converted(c.numberAsString()), doc: converted(c.json()) },
    });
    const rows = [1, 2, 3].map((n) => ({ id: n, parentId: 1, n, contact: address(n), state: n - 1, at: new Date(n) }));
    await opened.db.insert(opened.items).values([...rows, { id: 4 }]);
    return opened;
  }

  describe.each<[string, (column: any, value: (n: number) => any) => any, number[]]>([
    ['eq', (n, value) => eq(n, value(2)), [2]],
    ['ne', (n, value) => ne(n, value(2)), [1, 3]],
    ['gt and lte', (n, value) => and(gt(n, value(1)), lte(n, value(2))), [2]],
    ['between', (n, value) => between(n, value(2), value(3)), [2, 3]],
    ['notBetween', (n, value) => notBetween(n, value(2), value(3)), [1]],
    ['inArray', (n, value) => inArray(n, [value(1), value(3)]), [1, 3]],
    ['notInArray', (n, value) => notInArray(n, [value(1), value(3)]), [2]],
    ['not and or', (n, value) => or(isNull(n), not(ne(n, value(1)))), [1, 4]],
  ])('%s', (_, condition, ids) => {
    it('converts values and placeholders, also in a subquery', async () => {
      const { db, items, idsWhere } = await open();
      expect(await idsWhere(condition(items.n, Number))).toEqual(ids);
      const late = condition(items.n, (n) => sql.placeholder(`v${n}`));
      const matching = () => db.select({ id: items.id }).from(items).where(late);
      for (const query of [
        matching(),
        db.select().from(items).where(inArray(items.id, matching())),
        db.select().from(matching().as('inner')),
      ]) {
        expect(idsOf(await prepared(query).execute({ v1: 1, v2: 2, v3: 3 })).sort()).toEqual(ids);
      }
    });
  });

  it('converts placeholders in writes, and keeps null as NULL', async () => {
    const { db, items } = await open();
    const value = sql.placeholder('value');
    const other = alias(items, 'other');
    const parentId = sql`(${db
      .select({ id: other.id })
      .from(other)
      .where(eq(other.n, sql.placeholder('n')))})`;
    const insert = prepared(
      db.insert(items).values({ id: sql.placeholder('id'), parentId, doc: value, n: sql.placeholder('n') }),
    );
    await insert.execute({ id: 5, value: '123', n: 2 });
    await insert.execute({ id: 6, value: null, n: null });
    expect(
      await database.rows('select "parentId", n, cast(doc as text) as doc from item where id > 4 order by id'),
    ).toEqual([
      { parentId: 2, n: 200, doc: '"123"' },
      { parentId: null, n: null, doc: null },
    ]);
    const find = prepared(db.select().from(items).where(eq(items.contact, value)));
    expect([idsOf(await find.execute({ value: address(2) })), await find.execute({ value: null })]).toEqual([[2], []]);
    expect(await rejectionOf(() => find.execute({ value: 'text' }))).toMatchObject({
      code: 'WRONG_TYPE',
      column: 'contact',
    });
  });

  it('matches every declared spelling, and NULL as the value of nullAs', async () => {
    const { db, items, idsWhere } = await openItemTable(database, {
      state: converted(c.nullAs(renamed, () => Status.Pending)),
    });
    await database.exec(
      `insert into item (id, state) values (1, 'Paid'), (2, 'Settled'), (3, '1'), (4, 'Pending'), (5, null)`,
    );
    expect([await idsWhere(eq(items.state, Status.Paid)), await idsWhere(ne(items.state, Status.Paid))]).toEqual([
      [1, 2, 3],
      [4, 5],
    ]);
    const find = prepared(
      db
        .select()
        .from(items)
        .where(eq(items.state, sql.placeholder('state')))
        .orderBy(items.id),
    );
    expect([
      idsOf(await find.execute({ state: Status.Paid })),
      idsOf(await find.execute({ state: Status.Pending })),
    ]).toEqual([
      [1, 2, 3],
      [4, 5],
    ]);
    const flags = await db
      .select({ isPaid: eq(items.state, Status.Paid).mapWith(Boolean) })
      .from(items)
      .orderBy(items.id);
    expect(flags.map(({ isPaid }: any) => isPaid)).toEqual([true, true, true, false, false]);
    expect(await db.$count(items, eq(items.state, Status.Paid))).toBe(3);
  });

  it('refuses a filter that the column cannot answer, wherever it stands', async () => {
    const { db, items, idsWhere } = await open();
    db.statements.length = 0;
    for (const condition of [
      eq(items.salted, 'a'),
      like(items.salted, 'a%'),
      eq(items.contact, items.salted),
      gt(items.size, 9),
      between(items.size, items.size, items.size),
      exists(
        db
          .select()
          .from(items)
          .where(notInArray(items.salted, ['a'])),
      ),
    ]) {
      for (const run of [() => idsWhere(condition), () => db.delete(items).where(condition)]) {
        expect((await rejectionOf(run)).code).toBe('UNSUPPORTED_FILTER');
      }
    }
    expect(db.statements).toEqual([]);
    expect([await idsWhere(isNull(items.salted)), await idsWhere(like(items.contact, '2@%'))]).toEqual([
      [1, 2, 3, 4],
      [2],
    ]);
  });

  it('binds a value in a sql template if it has one meaning', async () => {
    const { items, idsWhere } = await open();
    expect(await idsWhere(sql`${items.contact} = ${address(2)} and ${items.at} > ${new Date(1)}`)).toEqual([2]);
    expect([
      await idsWhere(sql`${items.state} = ${Status.Paid}`),
      await idsWhere(sql`${items.state} = ${'Paid'}`),
    ]).toEqual([[2], [2]]);
    expect((await rejectionOf(() => idsWhere(sql`${items.n} = ${2}`))).message).toContain('sql.param');
    expect([
      await idsWhere(sql`${items.n} = ${sql.param(2, items.n)}`),
      await idsWhere(sql`${items.n} = ${sql.param(200)}`),
    ]).toEqual([[2], [2]]);
    expect(await idsWhere(sql`${items.n} = ${sql.param(1, items.n)} * 3`)).toEqual([3]);
  });

  it('matches a value object in a relational where', async () => {
    const { db, items } = await open();
    const find = async (where: any) => idsOf(await db.query.items.findMany({ where, orderBy: (t: any) => t.id }));
    const [one, two] = [address(1), address(2)];
    const filters: [unknown, number[]][] = isDrizzle1
      ? [
          [{ contact: two }, [2]],
          [{ at: new Date(2) }, [2]],
          [{ contact: { NOT: two } }, [1, 3]],
          [{ OR: [{ contact: one }, { contact: { in: [two] } }] }, [1, 2]],
          [{ parent: { contact: two } }, []],
          [{ n: { gt: 1 }, state: Status.Paid }, [2]],
        ]
      : [
          [eq(items.contact, two), [2]],
          [(t: any) => ne(t.contact, two), [1, 3]],
        ];
    for (const [where, ids] of filters) expect(await find(where)).toEqual(ids);
    const nested = await db.query.items.findFirst({
      with: { children: { where: filters[0]![0] } },
      orderBy: (t: any) => t.id,
    });
    expect(idsOf(nested.children)).toEqual([2]);
    expect(await find(isDrizzle1 ? { doc: {} } : eq(items.doc, {}))).toEqual([]);
  });
});
