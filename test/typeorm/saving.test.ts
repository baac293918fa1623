import * as c from 'orm-converters';
import { converted, transformer } from 'orm-converters/typeorm';
import { Temporal } from 'temporal-polyfill';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, cents, Email, email, money, Opaque, php, price, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { entity, openItems, openTypeorm } from '../support/typeorm.js';

const version = { type: 'integer', version: true };
const wrappedDate = c.valueObject(Opaque<Date>, c.timestamp(), {
  encode: (m) => m.reveal(),
  decode: (at) => new Opaque(at),
});

onEachDatabase((database) => {
  describe('the comparer', () => {
    it('sends nothing for an equal value, however it is spelled', async () => {
      let salt = 0;
      const salted = c.converter(c.text(), {
        encode: (text: string) => `${salt++}:${text}`,
        decode: (text) => text.split(':')[1]!,
        equals: (a, b) => a === b,
      });
      const columns = {
        doc: converted(c.json()),
        total: converted(money),
        salted: converted(salted),
        state: converted(status),
      };
      const { dataSource, items } = await openItems(database, { ...columns, version });
      await items.save({ id: 1, doc: { a: 1, b: 2 }, total: php('1.50'), salted: 'x', state: Status.Paid });
      await database.exec("update item set state = 'PAID'");
      dataSource.statements.length = 0;
      await items.save({ id: 1, doc: { b: 2, a: 1 }, total: php('1.5'), salted: 'x', state: Status.Paid });
      expect(dataSource.writes()).toEqual([]);
      expect(await database.column('select version from item')).toEqual([1]);
    });

    it.each<[string, c.Converter<any>, () => unknown, (row: any) => unknown]>([
      ['a replaced value object', money, () => php('1.00'), (row) => (row.value = php('2.00'))],
      ['a private field changed in place', money, () => php('1.00'), (row) => (row.value.reveal().amount = '2.00')],
      ['a document changed in place', c.json(), () => ({ a: [1] }), (row) => row.value.a.push(2)],
      ['a Date changed by a millisecond', c.timestamp(), () => new Date(0), (row) => row.value.setTime(1)],
      ['bytes changed in place', c.bytes(), () => Uint8Array.of(1), (row) => row.value.fill(2)],
      ['a Set changed in place', c.set(c.int()), () => new Set([1]), (row) => row.value.add(2)],
      [
        'a microsecond',
        c.temporal(Temporal.Instant),
        () => new Temporal.Instant(0n),
        (row) => (row.value = new Temporal.Instant(1000n)),
      ],
      ['a value set to null', c.json(), () => ({}), (row) => (row.value = null)],
      ['a null set to zero', cents, () => null, (row) => (row.value = 0)],
    ])('writes %s, and only that column', async (_, converter, initial, change) => {
      const { dataSource, items } = await openItems(database, {
        value: converted(converter, { nullable: true }),
        other: converted(money),
        version,
      });
      await items.save({ id: 1, value: initial(), other: php('5.00') });
      const [row] = await items.find();
      change(row);
      dataSource.statements.length = 0;
      await items.save(row);
      expect(dataSource.writes()).toEqual([expect.not.stringContaining('"other" =')]);
      expect(await items.find()).toEqual([{ id: 1, value: row.value, other: php('5.00'), version: 2 }]);
    });

    it('writes a column that is not selected, also to null', async () => {
      const { items } = await openItems(database, { value: converted(cents, { select: false, nullable: true }) });
      await items.save({ id: 1, value: 7 });
      await items.save({ id: 1, value: null });
      expect(await database.texts('item', 'value')).toEqual([null]);
    });

    it('keeps concurrent saves apart', async () => {
      const { items } = await openItems(database, { total: converted(money), version });
      const rows = await items.save(Array.from({ length: 30 }, (_, id) => ({ id, total: php('1.00') })));
      await Promise.all(
        rows.map(({ id }) => items.save({ id, total: php(id % 2 ? `${id}1.00` : '1.00') }, { transaction: false })),
      );
      const loaded = await items.find({ order: { id: 'ASC' } });
      expect(loaded).toEqual(
        rows.map(({ id }) => ({ id, total: php(id % 2 ? `${id}1.00` : '1.00'), version: 1 + (id % 2) })),
      );
    });

    it('shows models to subscribers, and writes what they change', async () => {
      const { dataSource, items } = await openItems(database, { total: converted(money), n: converted(cents) });
      const seen: unknown[] = [];
      dataSource.subscribers.push({
        async beforeUpdate({ entity: row, databaseEntity, updatedColumns, manager }: any) {
          seen.push(
            row.total,
            databaseEntity.total,
            ...updatedColumns.map((column: any) => column.getEntityValue(row)),
          );
          seen.push(await manager.createQueryBuilder('item', 'i').where({ n: databaseEntity.n }).getCount());
          row.n = 9;
        },
      });
      await items.save({ id: 1, total: php('1.00'), n: 7 });
      await items.save({ id: 1, total: php('2.00'), n: 7 });
      expect(seen).toEqual([php('2.00'), php('1.00'), php('2.00'), 1]);
      expect(await database.texts('item', 'n')).toEqual(['900']);
    });
  });

  describe('generated values', () => {
    const columns = {
      given: converted(cents, { default: 1 }),
      omitted: converted(cents, { default: 2 }),
      big: converted(c.int64(), { default: BIG }),
      total: converted(money, { default: php('3.00') }),
      doc: converted(c.json(), { default: '123' }),
      empty: converted(
        c.nullAs(c.array(c.int()), () => []),
        { nullable: true },
      ),
    };
    const expected = { id: 1, given: 7, omitted: 2, big: BIG, total: php('3.00'), doc: '123' };

    it.each(['save', 'insert', 'upsert'] as const)('are decoded once by %s', async (method) => {
      const { dataSource, items } = await openItems(database, columns);
      const row = { id: 1, given: 7 };
      const result: any = await (method === 'upsert' ? items.upsert(row, ['id']) : (items[method] as any)(row));
      expect(row).toEqual(method === 'save' ? { ...expected, empty: [] } : expected);
      if (method !== 'save') expect({ id: 1, ...result.generatedMaps[0] }).toEqual(expected);
      expect([await database.texts('item', 'given'), await database.texts('item', 'omitted')]).toEqual([
        ['700'],
        ['200'],
      ]);
      dataSource.statements.length = 0;
      await items.save(row);
      expect(dataSource.writes()).toEqual([]);
    });

    it('go to the right entities in a bulk insert', async () => {
      const { items } = await openItems(database, { n: converted(cents, { default: 1 }) });
      const rows = [9, 3, 7, 1, 5].map((id) => ({ id, n: id }));
      expect(await items.save(structuredClone(rows))).toEqual(rows);
    });

    it.each<[string, (mode: object) => object]>([
      ['converted()', (mode) => converted(wrappedDate, mode)],
      ["transformer() with TypeORM's own type", (mode) => ({ transformer: transformer(wrappedDate), ...mode })],
    ])('fill create, update and delete dates declared with %s', async (_, column) => {
      const dates = {
        createdAt: column({ createDate: true }),
        updatedAt: column({ updateDate: true }),
        deletedAt: column({ deleteDate: true }),
      };
      const { dataSource, items } = await openItems(database, { n: converted(cents), ...dates });
      const row = await items.save({ id: 1, n: 1 });
      await items.save(Object.assign(row, { n: 2 }));
      await items.softRemove(row);
      const [loaded] = await items.find({ withDeleted: true });
      expect(loaded).toEqual(row);
      // An hour is far less than either time zone's offset.
      for (const key of Object.keys(dates)) expect(Math.abs(loaded[key].reveal() - Date.now())).toBeLessThan(3_600_000);
      expect((await items.recover(row)).deletedAt).toBeNull();
      expect(await dataSource.pendingChanges()).toEqual([]);
    });

    it('refuse a create date that the database cannot write', async () => {
      const error = await rejectionOf(() =>
        openItems(database, { at: converted(c.dateAsEpoch({ unit: 's' }), { createDate: true }) }),
      );
      expect(error).toMatchObject({ code: 'INVALID_DEFINITION', column: 'at' });
    });

    it('decode a generated column', async () => {
      const twice = converted(cents, { asExpression: 'n * 2', generatedType: 'STORED', insert: false, update: false });
      const { items } = await openItems(database, { n: converted(cents), twice });
      const row = await items.save({ id: 1, n: 7 });
      expect(row.twice).toBe(14);
      expect((await items.save(Object.assign(row, { n: 8 }))).twice).toBe(16);
    });
  });

  it('calls no converter for an omitted property or an empty join', async () => {
    const untouchable = c.valueObject(Email, c.text(), {
      encode: () => expect.unreachable(),
      decode: () => expect.unreachable(),
    });
    const owner = entity('owner', { contact: converted(untouchable, { nullable: true }) });
    const pet = entity('pet', {}, { relations: { owner: { type: 'many-to-one', target: 'owner' } } });
    const { manager } = await openTypeorm(database, [owner, pet]);
    await manager.save(owner, { id: 1 });
    await manager.save(pet, [{ id: 1 }, { id: 2, owner: { id: 1 } }]);
    const pets = await manager.find(pet, { relations: { owner: true }, order: { id: 'ASC' } });
    expect(pets).toEqual([
      { id: 1, owner: null },
      { id: 2, owner: { id: 1, contact: null } },
    ]);
  });

  describe('arithmetic', () => {
    const open = async () => {
      const opened = await openItems(database, {
        ...{ n: converted(c.int()), big: converted(c.int64()), price: converted(price) },
        ...{ cents: converted(cents), contact: converted(email) },
      });
      await opened.items.insert(
        [7, 3].map((n) => ({ id: n, n, big: BIG, price: '0.10', cents: n, contact: Email.parse(`${n}@x`) })),
      );
      return opened.items;
    };

    it('is exact where the model is the stored number', async () => {
      const items = await open();
      await items.increment({ id: 7 }, 'price', 0.2);
      await items.decrement({ id: 7 }, 'big', '-2');
      await items.decrement({ cents: 7 }, 'n', 8);
      expect(await items.findBy({ price: '0.30' })).toMatchObject([{ big: BIG + 2n, n: -1 }]);
      expect([await items.sum('n'), await items.average('n')]).toEqual([2, 1]);
    });

    it('fails rather than round or overflow', async () => {
      const items = await open();
      expect((await rejectionOf(() => items.increment({ id: 7 }, 'price', 0.001))).code).toBe('PRECISION_LOSS');
      expect((await rejectionOf(() => items.sum('big'))).code).toBe('PRECISION_LOSS');
      for (const [property, amount] of [
        ['n', 2 ** 31 - 1],
        ['big', `${2n ** 63n - 1n}`],
        ['price', '9999999999.99'],
      ] as const) {
        await expect(items.increment({ id: 7 }, property, amount)).rejects.toThrow(/overflow|out of range/);
      }
    });

    it('gives the least and greatest model, and refuses the rest', async () => {
      const items = await open();
      expect([
        await items.minimum('cents'),
        await items.maximum('cents', { n: 3 }),
        await items.maximum('big'),
      ]).toEqual([3, 3, BIG]);
      expect(await items.minimum('cents', { n: 0 })).toBeNull();
      for (const calculate of [
        () => items.increment({ id: 7 }, 'cents', 1),
        () => items.sum('cents'),
        () => items.average('price'),
      ]) {
        expect((await rejectionOf(calculate)).code).toBe('UNSUPPORTED');
      }
    });
  });
});
