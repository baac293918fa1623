import { avg, eq, gt, sum } from 'drizzle-orm';
import * as c from 'orm-converters';
import { converted } from 'orm-converters/typeorm';
import { LessThan, MoreThan, OptimisticLockVersionMismatchError } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { openItemTable, toolsFor } from '../support/drizzle.js';
import { rejectionOf } from '../support/failure.js';
import { openItems } from '../support/typeorm.js';

const size = { precision: 10, scale: 2 };
const price = c.numberAsDecimal(size);
const wei = c.bigintAsDecimal({ precision: 78 });
const mapValues = (source: object, map: (value: any, key: string) => unknown) =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, map(value, key)]));

onEachDatabase((database) => {
  const tools = toolsFor(database.dialect);

  // The converter, the type for Drizzle and for TypeORM, a value that fits, and one that does not.
  const NARROWER: Record<string, [c.Converter<any>, string, object, unknown, unknown]> = database.by<any>({
    postgres: {
      cents: [c.float(), 'numeric(12, 2)', { type: 'numeric', precision: 12, scale: 2 }, 1.01, 1.005],
      real: [c.float(), 'real', { type: 'real' }, 0.1, 0.123456789],
      small: [c.int(), 'smallint', { type: 'smallint' }, 32767, 32768],
      whole: [price, 'integer', { type: 'integer' }, 4, 4.5],
      big: [c.int64(), 'double precision', { type: 'float8' }, 2n ** 53n - 1n, 2n ** 53n + 1n],
      code: [c.text(), 'char(3)', { type: 'char', length: 3 }, 'ab', 'ab '],
      short: [c.text(), 'varchar(2)', { type: 'varchar', length: 2 }, 'ab', 'ab '],
      at: [c.timestamp(), 'timestamptz(0)', { type: 'timestamptz', precision: 0 }, new Date(1000), new Date(1500)],
      day: [c.timestamp(), 'date', { type: 'date' }, new Date(0), new Date(1)],
    },
    sqlite: {
      wide: [c.decimal(), 'numeric', { type: 'numeric' }, '1.5', '1.000000000000000001'],
      money: [
        c.decimal({ precision: 19, scale: 4 }),
        'decimal(19, 4)',
        { type: 'decimal', precision: 19, scale: 4 },
        '12.3456',
        '123456789012345.6789',
      ],
      wei: [wei, 'numeric', { type: 'numeric' }, 2n ** 63n - 1n, 2n ** 63n + 1n],
      big: [c.int64(), 'real', { type: 'real' }, 2n ** 53n - 1n, 2n ** 53n + 1n],
      code: [c.text(), 'numeric', { type: 'numeric' }, 'a7', '007'],
    },
  });
  const fitting = mapValues(NARROWER, (each) => each[3]);

  async function expectRefusals(insert: (row: object) => Promise<unknown>) {
    for (const [column, [, , , , unfit]] of Object.entries(NARROWER)) {
      expect(await rejectionOf(() => insert({ id: 2, [column]: unfit }))).toMatchObject({ column, operation: 'write' });
    }
    expect(await database.column('select id from item')).toEqual([1]);
  }

  it('keeps what fits a narrower column and refuses the rest, in TypeORM', async () => {
    const columns = mapValues(NARROWER, ([converter, , type]) => converted(converter, { ...type, nullable: true }));
    const { items, idsWhere } = await openItems(database, columns);
    await items.insert({ id: 1, ...fitting });
    expect(await items.findBy(fitting)).toEqual([{ id: 1, ...fitting }]);
    await expectRefusals((row) => items.insert(row));
    if (!database.isPostgres) return;
    expect(await idsWhere({ cents: MoreThan(1.005), small: LessThan(40_000), whole: LessThan(4.001) })).toEqual([1]);
    expect(await idsWhere({ at: MoreThan(new Date(999)), day: LessThan(new Date(1)) })).toEqual([1]);
  });

  it('does the same in Drizzle', async () => {
    const columns = mapValues(NARROWER, ([converter, type], name) => tools.converted(name, converter, { type }));
    const { db, items, idsWhere } = await openItemTable(database, columns);
    expect(
      await db
        .insert(items)
        .values({ id: 1, parentId: 1, ...fitting })
        .returning(),
    ).toMatchObject([fitting]);
    expect(await db.query.items.findMany({ with: { parent: true } })).toMatchObject([{ ...fitting, parent: fitting }]);
    for (const [name, value] of Object.entries(fitting)) expect(await idsWhere(eq(items[name], value))).toEqual([1]);
    await expectRefusals((row) => db.insert(items).values(row));
  });

  const ROWS = [
    { id: 1, price: 0.1, double: 0.1, wei: 10n ** 30n, any: '0.1' },
    { id: 2, price: 0.2, double: 0.2, wei: 2n, any: '0.000000000000000000002' },
  ];

  it('sums, averages and increments exactly in TypeORM, or refuses', async () => {
    const { items, idsWhere } = await openItems(database, {
      price: converted(price),
      double: converted(price, { type: 'double precision' }),
      wei: converted(wei),
      any: converted(c.decimal()),
    });
    expect(await items.sum('price')).toBe(null);
    await items.insert(ROWS);
    const totals = (method: 'sum' | 'average') =>
      Promise.all(['price', 'double', 'wei', 'any'].map((name) => items[method](name)));
    expect(await totals('sum')).toEqual([0.3, 0.3, 10n ** 30n + 2n, '0.100000000000000000002']);
    expect(await totals('average')).toEqual([0.15, 0.15, 5n * 10n ** 29n + 1n, '0.050000000000000000001']);

    for (const name of ['price', 'double']) {
      await items.increment({ id: 1 }, name, 0.2);
      await items.decrement({ id: 2 }, name, -4.15);
      expect(await database.column(`select cast("${name}" as float) from item order by id`)).toEqual([0.3, 4.35]);
      expect([await idsWhere({ [name]: 0.3 }), await idsWhere({ [name]: MoreThan(4.345) })]).toEqual([[1], [2]]);
      expect((await rejectionOf(() => items.increment({ id: 1 }, name, 0.001))).code).toBe('PRECISION_LOSS');
    }
    await expect(items.increment({ id: 1 }, 'price', 99_999_999.99)).rejects.toThrow(/overflow/);

    await items.update(2, { wei: 1n });
    expect((await rejectionOf(() => items.average('wei'))).code).toBe('PRECISION_LOSS');
    const increment = () => items.increment({ id: 1 }, 'wei', '1');
    if (!database.isPostgres) return expect((await rejectionOf(increment)).code).toBe('UNSUPPORTED');
    await increment();
    expect(await idsWhere({ wei: 10n ** 30n + 1n })).toEqual([1]);
  });

  it('sums exactly in Drizzle, or refuses', async () => {
    const { db, items } = await openItemTable(database, {
      price: tools.converted('price', price),
      double: tools.converted('double', price, { type: 'double precision' }),
      wei: tools.converted('wei', wei),
    });
    await db.insert(items).values(ROWS);
    const valueOf = async (value: unknown) => (await db.select({ value }).from(items))[0].value;
    for (const column of [items.price, items.double]) {
      expect([await valueOf(sum(column).mapWith(column)), Number(await valueOf(avg(column)))]).toEqual([0.3, 0.15]);
    }
    const total = () => valueOf(sum(items.wei).mapWith(items.wei));
    if (database.isPostgres) expect(await total()).toBe(10n ** 30n + 2n);
    else expect((await rejectionOf(total)).code).toBe('UNSUPPORTED');
  });

  it("compares EF Core's decimal texts as numbers", async () => {
    const { items, idsWhere } = await openItemTable(database, {
      v: tools.converted('v', c.decimal(size), { type: 'text' }),
    });
    await database.exec("insert into item (id, v) values (1, '9.5'), (2, '10.25'), (3, '100.0')");
    expect([await idsWhere(eq(items.v, '9.50')), await idsWhere(gt(items.v, '9.50'))]).toEqual([[1], [2, 3]]);
  });

  it('counts a converted version column up, and locks by its model', async () => {
    const eightBytes = c.bigintAsBytes({ length: 8 });
    const rowVersion = c.converter(c.int64(), { encode: eightBytes.decode, decode: eightBytes.encode });
    const { items } = await openItems(database, {
      note: { type: 'text' },
      version: converted(rowVersion, { version: true }),
    });
    const saved = await items.save({ id: 1, note: 'a' });
    expect(saved.version).toEqual(eightBytes.encode(1n));
    expect((await items.save({ ...saved, note: 'b' })).version).toEqual(eightBytes.encode(2n));
    expect(await database.texts('item', 'version')).toEqual(['2']);
    const lockedAt = (count: bigint) =>
      items.findOne({ where: { id: 1 }, lock: { mode: 'optimistic', version: eightBytes.encode(count) as any } });
    expect(await lockedAt(2n)).toMatchObject({ note: 'b' });
    await expect(lockedAt(1n)).rejects.toThrow(OptimisticLockVersionMismatchError);

    const stored = await rejectionOf(() => openItems(database, { version: converted(eightBytes, { version: true }) }));
    expect(stored.message).toContain('not stored as a number');
  });
});
