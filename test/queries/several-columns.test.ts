import { gt, not } from 'drizzle-orm';
import * as c from 'orm-converters';
import { ConvertedColumns, convertedColumns, Fields } from 'orm-converters/typeorm';
import { Column, Entity, In, IsNull, MoreThan, Not, PrimaryColumn, VersionColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { openItemTable, toolsFor } from '../support/drizzle.js';
import { BIG, Currency, Money, money, php } from '../support/domain.js';
import { codeOf, failureOf, rejectionOf } from '../support/failure.js';
import { entity, openTypeorm } from '../support/typeorm.js';

const eur = (amount: string) => new Money({ amount, currency: Currency.EUR });
const address = c.object({ code: c.int64(), floor: c.optional(c.text()) });

class Fees {
  @ConvertedColumns(money, { nullable: true }) fee!: Money | null;
}

@Entity('item')
class Order {
  @PrimaryColumn('integer') id!: number;
  @VersionColumn({ type: 'integer', default: 1 }) version!: number;
  @ConvertedColumns(money, { nullable: true }) total!: Money | null;
  @ConvertedColumns(address, { nullable: true, names: { code: 'zip' } }) address!: c.ModelOf<typeof address> | null;
  @Column(() => Fees, { prefix: false }) fees!: Fees;
}

onEachDatabase((database) => {
  const storedTotals = () =>
    database.rows('select cast(total_amount as real) as amount, total_currency as currency from item order by id');

  describe('TypeORM', () => {
    const open = async () => {
      const dataSource = await openTypeorm(database, [Order]);
      const orders = dataSource.getRepository<any>(Order);
      await orders.save([
        { id: 1, total: php('9'), address: { code: BIG }, fees: { fee: eur('1') } },
        { id: 2, total: eur('100.5'), address: { code: BIG, floor: '2' } },
        { id: 3, total: null },
      ]);
      const idsWhere = async (where: any) => (await orders.find({ where, order: { id: 'ASC' } })).map(({ id }) => id);
      return { dataSource, orders, idsWhere };
    };

    it('stores each field in a column, and rebuilds the value through its class', async () => {
      const { dataSource, orders } = await open();
      expect(await storedTotals()).toEqual([
        { amount: 9, currency: 'PHP' },
        { amount: 100.5, currency: 'EUR' },
        { amount: null, currency: null },
      ]);
      expect(await database.texts('item', 'zip')).toEqual([String(BIG), String(BIG), null]);
      expect(await database.columnType('item', 'fee_amount')).toBe(
        database.by({ sqlite: 'real', postgres: 'numeric(12,2)' }),
      );
      expect(await orders.find({ order: { id: 'ASC' } })).toEqual([
        { id: 1, version: 1, total: php('9.00'), address: { code: BIG }, fees: { fee: eur('1.00') } },
        { id: 2, version: 1, total: eur('100.50'), address: { code: BIG, floor: '2' }, fees: { fee: null } },
        { id: 3, version: 1, total: null, address: null, fees: { fee: null } },
      ]);
      expect(await dataSource.pendingChanges()).toEqual([]);
    });

    it('writes only a changed value, and then all its columns', async () => {
      const { dataSource, orders } = await open();
      const loaded = await orders.find({ order: { id: 'ASC' } });
      loaded[0].total = php('9.0');
      dataSource.statements.length = 0;
      await orders.save(loaded);
      expect(dataSource.writes()).toEqual([]);

      [loaded[0].total, loaded[1].total, loaded[2].total] = [php('10'), null, eur('3')];
      delete loaded[1].address.floor;
      await orders.save(loaded);
      expect(dataSource.writes()[0]).toMatch(/total_amount.*total_currency/);
      expect(loaded.map(({ total }) => total)).toEqual([php('10'), null, eur('3')]);
      expect(await storedTotals()).toEqual([
        { amount: 10, currency: 'PHP' },
        { amount: null, currency: null },
        { amount: 3, currency: 'EUR' },
      ]);
      expect(await database.texts('item', 'address_floor')).toEqual([null, null, null]);
    });

    it('filters on the whole value and on one field', async () => {
      const { orders, idsWhere } = await open();
      expect(await idsWhere({ total: php('9') })).toEqual([1]);
      expect(await idsWhere({ total: eur('9') })).toEqual([]);
      expect(await idsWhere({ total: Not(php('9')) })).toEqual([2]);
      expect(await idsWhere({ total: In([php('9'), eur('100.5')]) })).toEqual([1, 2]);
      expect(await idsWhere({ total: IsNull() })).toEqual([3]);
      expect(await idsWhere({ total: Fields({ amount: MoreThan('10') }) })).toEqual([2]);
      expect(await idsWhere({ total: { currency: Currency.PHP } })).toEqual([1]);
      expect(await idsWhere({ fees: { fee: eur('1') } })).toEqual([1]);
      expect(await idsWhere({ address: In([{ code: BIG }]) })).toEqual([1]);
      expect(await idsWhere({ address: Not({ code: BIG, floor: '2' }) })).toEqual([1]);
      expect((await rejectionOf(() => idsWhere({ total: MoreThan(php('1')) }))).code).toBe('UNSUPPORTED_FILTER');
      const byAmount = await orders.find({ where: { total: Not(IsNull()) }, order: { total: { amount: 'DESC' } } });
      expect(byAmount.map(({ id }) => id)).toEqual([2, 1]);
    });

    it('updates, upserts, deletes, creates and merges', async () => {
      const { orders } = await open();
      await orders.update({ total: php('9') }, { total: eur('1') });
      await orders.update(2, { total: null });
      await orders.upsert(
        [
          { id: 3, total: php('3') },
          { id: 4, total: php('4') },
        ],
        ['id'],
      );
      await orders.delete({ total: php('4') });
      await orders.save(orders.merge(orders.create({ id: 5, total: php('0') }), { total: eur('5') }));
      expect(await storedTotals()).toEqual([
        { amount: 1, currency: 'EUR' },
        { amount: null, currency: null },
        { amount: 3, currency: 'PHP' },
        { amount: 5, currency: 'EUR' },
      ]);
    });

    it('refuses a half-NULL row, a partial selection and a look-alike', async () => {
      const { orders } = await open();
      expect(await orders.find({ select: { total: true }, where: { id: 1 } })).toEqual([{ total: php('9.00') }]);
      expect((await rejectionOf(() => orders.find({ select: { total: { amount: true } } }))).code).toBe(
        'MISSING_VALUE',
      );
      expect((await rejectionOf(() => orders.update(1, { total: { amount: '1' } }))).code).toBe('WRONG_TYPE');
      expect((await rejectionOf(() => orders.update(1, { 'total.amount': '1' }))).code).toBe('UNSUPPORTED');
      await database.exec('update item set total_currency = null');
      expect((await rejectionOf(() => orders.findBy({ id: 1 }))).message).toContain('total_currency');
    });

    it('works in an EntitySchema, with a default and through a relation', async () => {
      const embeddeds = { total: convertedColumns('total', money, { default: php('5') }) };
      const relations = { parent: { type: 'many-to-one', target: 'item' } };
      const dataSource = await openTypeorm(database, [entity('item', {}, { embeddeds, relations })]);
      const items = dataSource.getRepository<any>('item');
      expect((await items.save({ id: 1 })).total).toEqual(php('5.00'));
      await items.save({ id: 2, total: eur('2'), parent: { id: 1 } });
      expect(await items.find({ where: { parent: { total: php('5') } }, relations: { parent: true } })).toEqual([
        { id: 2, total: eur('2.00'), parent: { id: 1, total: php('5.00') } },
      ]);
      await expect(items.save({ id: 3, total: null })).rejects.toThrow(/null/i);
      expect(await dataSource.pendingChanges()).toEqual([]);
    });
  });

  describe('Drizzle', () => {
    const { convertedColumns } = toolsFor(database.dialect);

    it('writes, reads and filters', async () => {
      const [total, home] = [
        convertedColumns('total', money),
        convertedColumns('home', address, { names: { code: 'zip' } }),
      ];
      const { db, items, idsWhere } = await openItemTable(database, { ...total.columns, ...home.columns });
      await db.insert(items).values([
        { id: 1, ...total.values(php('9')), ...home.values({ code: BIG }) },
        { id: 2, ...total.values(eur('100.5')) },
        { id: 3, ...total.values(null) },
      ]);
      expect(await storedTotals()).toEqual([
        { amount: 9, currency: 'PHP' },
        { amount: 100.5, currency: 'EUR' },
        { amount: null, currency: null },
      ]);
      expect(await database.texts('item', 'zip')).toEqual([String(BIG), null, null]);
      const rows = await db.select().from(items).orderBy(items.id);
      expect(rows.map(total.read)).toEqual([php('9.00'), eur('100.50'), null]);
      expect(home.read(rows[0])).toEqual({ code: BIG });
      expect(await idsWhere(total.matches(items, php('9')))).toEqual([1]);
      expect(await idsWhere(not(total.matches(items, php('9'))))).toEqual([2]);
      expect(await idsWhere(total.matches(items, null))).toEqual([3]);
      expect(await idsWhere(gt(items.total_amount, '10'))).toEqual([2]);
      expect(failureOf(() => total.read({ ...rows[0], total_currency: null })).message).toContain('total_currency');
      expect(codeOf(() => total.read({ total_amount: '1' }))).toBe('MISSING_VALUE');
    });

    it('refuses what the columns could not hold', () => {
      const notes = convertedColumns('note', c.object({ text: c.optional(c.text()) }));
      expect(codeOf(() => notes.values({}))).toBe('PRECISION_LOSS');
      expect(codeOf(() => notes.values({ text: 'a', extra: 1 }))).toBe('PRECISION_LOSS');
      expect(codeOf(() => convertedColumns('note', c.text()))).toBe('INVALID_DEFINITION');
      expect(codeOf(() => convertedColumns('total', money, { names: { amout: 'a' } }))).toBe('INVALID_DEFINITION');
    });
  });
});
