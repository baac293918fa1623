import * as c from 'orm-converters';
import { auditDatabase, convertColumn, rewriteColumn } from 'orm-converters/migrate';
import { connectionOf, converted } from 'orm-converters/typeorm';
import { In, LessThan, MoreThan, MoreThanOrEqual } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { rejectionOf } from '../support/failure.js';
import { onEachStore } from '../support/stores.js';
import { openItems } from '../support/typeorm.js';

const berlin = c.timestamp({ zone: 'Europe/Berlin' });
const AT = new Date('2025-05-06T07:08:09.250Z');
// The clocks showed 02:30 at both.
const [FIRST, REPEATED] = [new Date('2024-10-27T00:30Z'), new Date('2024-10-27T01:30Z')];

onEachStore((open, database) => {
  it('keeps the wall clock of a zone, and refuses the second pass of a repeated hour', async () => {
    const store = await open({ at: berlin });
    const moments = [
      new Date('2024-03-31T00:59:59Z'),
      new Date('2024-03-31T01:00Z'),
      FIRST,
      new Date('2024-10-27T02:00Z'),
    ];
    await store.insert(moments.map((at) => ({ at })));
    expect(await database.texts('item', 'at')).toEqual([
      ...['2024-03-31 01:59:59', '2024-03-31 03:00:00'],
      ...['2024-10-27 02:30:00', '2024-10-27 03:00:00'],
    ]);
    expect((await rejectionOf(() => store.insert([{ id: 9, at: REPEATED }]))).code).toBe('PRECISION_LOSS');

    const tests = {
      gt: (a: Date, b: Date) => a > b,
      gte: (a: Date, b: Date) => a >= b,
      lt: (a: Date, b: Date) => a < b,
    };
    for (const operand of [...moments, REPEATED, new Date('2024-10-27T01:10Z'), new Date('2024-03-31T00:59:59.999Z')]) {
      for (const [operator, holds] of Object.entries(tests)) {
        const expected = moments.flatMap((at, index) => (holds(at, operand) ? [index + 1] : []));
        expect(await store.find({ at: ['at'], operator: operator as 'gt', operand })).toEqual(expected);
      }
    }
    expect(await store.find({ at: ['at'], operator: 'eq', operand: FIRST })).toEqual([3]);
  });
});

onEachDatabase((database) => {
  it('refuses a skipped wall clock, and converts a column from a zone to UTC', async () => {
    const { dataSource, items } = await openItems(database, { at: converted(berlin) });
    await database.exec("insert into item values (1, '2025-05-06 09:08:09.25'), (2, '2024-03-31 02:30:00')");
    expect(await rejectionOf(() => items.find())).toMatchObject({ code: 'OUT_OF_RANGE', operation: 'read' });
    const change = { table: 'item', column: 'at', from: berlin, to: c.timestamp() };
    await rejectionOf(() => convertColumn(connectionOf(dataSource), change));

    await items.update(2, { at: FIRST });
    expect(await convertColumn(connectionOf(dataSource), change)).toEqual({ rows: 2, changed: 2 });
    const suffix = database.by({ postgres: '+00', sqlite: '' });
    expect(await database.texts('item', 'at')).toEqual([
      `2025-05-06 07:08:09.25${suffix}`,
      `2024-10-27 00:30:00${suffix}`,
    ]);
  });

  it('fills create and update dates with the wall clock of the zone', async () => {
    const [type, tokyo] = [
      database.by({ postgres: 'timestamp', sqlite: 'datetime' } as const),
      c.timestamp({ zone: 'Asia/Tokyo' }),
    ];
    await openItems(
      database,
      { n: { type: 'int' }, made: { type, createDate: true }, changed: { type, updateDate: true } },
      { alone: true },
    );
    const columns = {
      n: { type: 'int' },
      made: converted(tokyo, { type, createDate: true }),
      changed: converted(tokyo, { type, updateDate: true }),
    };
    const { dataSource, items } = await openItems(database, columns, { synchronize: false });
    expect(await dataSource.pendingChanges()).toEqual([]);
    const start = new Date();
    await items.save({ id: 1, n: 1 });
    await items.update(1, { n: 2 });
    const { made, changed } = await items.findOneByOrFail({ id: 1 });
    expect([start <= made, made <= changed, changed <= new Date()]).toEqual([true, true, true]);
  });
});

onEachDatabase(
  (database) => {
    it('reads, finds and rewrites the short fractions of version 0.1 in a datetime column', async () => {
      const { dataSource, items, idsWhere } = await openItems(database, {
        at: converted(c.timestamp(), { type: 'datetime', unique: true }),
      });
      const second = new Date('2025-05-06T07:08:09Z');
      await database.exec("insert into item values (1, '2025-05-06 07:08:09.25'), (2, '2025-05-06 07:08:09')");
      const rows = await items.find({ order: { id: 'ASC' } });
      expect(rows.map(({ at }) => at)).toEqual([AT, second]);
      await items.save(rows);
      expect(dataSource.writes()).toEqual([]);
      const filters = [AT, In([AT, second]), MoreThan(second), MoreThanOrEqual(AT), LessThan(AT)];
      expect(await Promise.all(filters.map((at) => idsWhere({ at })))).toEqual([[1], [1, 2], [1], [1], [2]]);

      expect((await auditDatabase(dataSource)).columns[0]?.problems).toMatchObject([{ kind: 'outdated' }]);
      await rewriteColumn(connectionOf(dataSource), { table: 'item', column: 'at', converter: c.timestamp() });
      expect(await database.texts('item', 'at')).toEqual(['2025-05-06 07:08:09.250', '2025-05-06 07:08:09.000']);
      await expect(items.insert({ id: 3, at: AT })).rejects.toThrow('UNIQUE');
    });
  },
  ['sqlite'],
);

it.each([
  ['iso', 'T07:08:09.250Z', 'T07:08:09.000Z'],
  ['typeorm', ' 07:08:09.250', ' 07:08:09.000'],
  ['django', ' 07:08:09.250000', ' 07:08:09'],
  ['rails', ' 07:08:09.250000', ' 07:08:09'],
  ['sqlalchemy', ' 07:08:09.250000', ' 07:08:09.000000'],
  ['sequelize', ' 07:08:09.250 +00:00', ' 07:08:09.000 +00:00'],
  ['prisma', 'T07:08:09.250+00:00', 'T07:08:09.000+00:00'],
  ['ef-core', ' 07:08:09.25', ' 07:08:09'],
] as const)('writes dates in the style %s', (style, ...ends) => {
  const [dates, texts] = [[AT, new Date(+AT - 250)], ends.map((end) => `2025-05-06${end}`)];
  const strict = c.dateAsString({ style, strict: true });
  expect(dates.map((date) => strict.encode(date))).toEqual(texts);
  expect(texts.map((text) => strict.decode(text))).toEqual(dates);
  expect(texts.map((text) => c.dateAsString().decode(text))).toEqual(dates);
});
