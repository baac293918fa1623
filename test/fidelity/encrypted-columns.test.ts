import { desc, eq, gt, inArray, isNull, like, max, ne, notInArray, sql } from 'drizzle-orm';
import * as c from 'orm-converters';
import { encrypted, typeormEncrypted } from 'orm-converters/encryption';
import { converted } from 'orm-converters/typeorm';
import { In, IsNull, Like, MoreThan, Not } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, Email, email } from '../support/domain.js';
import { itemTable, openDrizzle, relationalOptions, toolsFor } from '../support/drizzle.js';
import { rejectionOf } from '../support/failure.js';
import { newRing, oldRing } from '../support/keys.js';
import { openItems } from '../support/typeorm.js';

const address = (name: string) => Email.parse(`${name}@example.com`);
const searchable = (options = {}) =>
  encrypted(email, { keyring: newRing, context: 'item.value', deterministic: true, ...options });
const random = <T>(inner: c.Converter<T>) => encrypted(inner, { keyring: newRing, context: 'item.value' });

onEachDatabase((database) => {
  async function open(converter: c.Converter<any>) {
    const typeorm = await openItems(database, {
      parentId: { type: 'integer', nullable: true },
      value: converted(converter, { nullable: true }),
    });
    const table = itemTable(database.dialect, { value: toolsFor(database.dialect).converted(converter) });
    const db = openDrizzle(database, relationalOptions(table));
    const drizzleIds = async (condition: any, values?: any) =>
      (await db.select().from(table).where(condition).orderBy(table.id).prepare('').execute(values)).map(
        ({ id }: any) => id,
      );
    return { ...typeorm, table, db, drizzleIds };
  }

  it.each<[string, c.Converter<any>, () => unknown]>([
    ['a column', random(c.object({ n: c.int64(), text: c.text() })), () => ({ n: BIG, text: 'hunter2\0' })],
    ['a field', c.object({ secret: random(c.text()) }), () => ({ secret: 'hunter2' })],
  ])(
    'stores only ciphertext in %s, which both ORMs read, and an unchanged save leaves',
    async (_, converter, model) => {
      const { dataSource, items, table, db } = await open(converter);
      await items.save({ id: 1, value: model() });
      await db.insert(table).values({ id: 2, parentId: 1, value: model() });
      const stored = await database.texts('item', 'value');
      expect([
        new Set(stored).size,
        stored.join().match(/~oc1~k2~/g)?.length,
        stored.join().includes('hunter2'),
      ]).toEqual([2, 2, false]);
      const loaded = await items.find();
      expect(loaded.map(({ value }) => value)).toEqual([model(), model()]);
      expect(
        await db.query.items.findMany({ with: { children: true }, limit: 1, orderBy: (t: any) => t.id }),
      ).toMatchObject([{ children: [{ value: model() }] }]);
      dataSource.statements.length = 0;
      await items.save(loaded);
      expect([dataSource.writes(), toolsFor(database.dialect).track(table, loaded[0]).hasChanges()]).toEqual([
        [],
        false,
      ]);
    },
  );

  it('finds and excludes rows under every key, and those not yet encrypted', async () => {
    const { idsWhere, items, table, drizzleIds } = await open(searchable({ acceptPlaintext: true }));
    const [a, b] = [address('a'), address('b')];
    const old = searchable({ keyring: oldRing });
    await database.exec(
      `insert into item (id, value) values (1, '${old.encode(a)}'), (2, 'a@example.com'), (3, '${old.encode(b)}'), (6, null)`,
    );
    await items.insert([
      { id: 4, value: a },
      { id: 5, value: address('c') },
    ]);
    for (const [where, condition, ids] of [
      [a, eq(table.value, a), [1, 2, 4]],
      [Not(a), ne(table.value, a), [3, 5]],
      [In([a, b]), inArray(table.value, [a, b]), [1, 2, 3, 4]],
      [Not(In([a, b])), notInArray(table.value, [a, b]), [5]],
      [IsNull(), isNull(table.value), [6]],
    ] as const) {
      expect([await idsWhere({ value: where }), await drizzleIds(condition)]).toEqual([ids, ids]);
    }
    expect(await drizzleIds(eq(table.value, sql.placeholder('v')), { v: a })).toEqual([1, 2, 4]);
    const byText = await items.createQueryBuilder('i').where('i.value = :a', { a }).orderBy('i.id').getMany();
    expect(byText.map(({ id }) => id)).toEqual([1, 2, 4]);
  });

  it('refuses every other filter and ordering', async () => {
    const { idsWhere, items, table, db, drizzleIds } = await open(searchable());
    for (const run of [
      () => idsWhere({ value: MoreThan(address('a')) }),
      () => idsWhere({ value: Like('a%') }),
      () => items.find({ order: { value: 'ASC' } }),
      () => items.createQueryBuilder('i').select('i.value', 'v').orderBy('v').getRawMany(),
      () => items.maximum('value'),
      () => drizzleIds(gt(table.value, address('a'))),
      () => drizzleIds(like(table.value, 'a%')),
      () => db.select().from(table).orderBy(table.id, table.value),
      () => db.select().from(table).orderBy(desc(table.value)),
      () => db.select({ most: max(table.value) }).from(table),
      () => db.query.items.findMany({ with: { children: { orderBy: (t: any) => t.value } } }),
    ]) {
      expect(await rejectionOf(run)).toMatchObject({ code: 'UNSUPPORTED_FILTER', column: 'value' });
    }
  });

  it.each([
    ['random', random(email)],
    [
      'partly written by another library',
      searchable({ legacy: typeormEncrypted({ key: '00'.repeat(32), algorithm: 'aes-256-cbc', ivLength: 16 }) }),
    ],
  ])('refuses equality on ciphertext that is %s', async (_, converter) => {
    const { idsWhere, table, drizzleIds } = await open(converter);
    for (const run of [() => idsWhere({ value: address('a') }), () => drizzleIds(ne(table.value, address('a')))]) {
      expect((await rejectionOf(run)).message).toContain('deterministic');
    }
    expect([await idsWhere({ value: Not(IsNull()) }), await drizzleIds(isNull(table.value))]).toEqual([[], []]);
  });

  it('refuses a default on a random column', async () => {
    for (const [converter, model] of [
      [random(c.text()), 'a'],
      [c.array(random(c.text())), ['a']],
    ] as [c.Converter<any>, unknown][]) {
      for (const define of [
        () => openItems(database, { value: converted(converter, { default: model }) }),
        () => itemTable(database.dialect, { value: toolsFor(database.dialect).converted(converter).default(model) }),
      ]) {
        expect(await rejectionOf(define)).toMatchObject({ code: 'INVALID_DEFINITION', column: 'value' });
      }
    }
  });
});
