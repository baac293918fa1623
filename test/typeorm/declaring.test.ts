import * as c from 'orm-converters';
import { converted, ConvertedColumns, convertedColumns, Fields } from 'orm-converters/typeorm';
import { DefaultNamingStrategy, Entity, MoreThan, PrimaryColumn, QueryFailedError } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { Money, money, php } from '../support/domain.js';
import { codeOf, rejectionOf } from '../support/failure.js';
import { entity, openItems, openTypeorm } from '../support/typeorm.js';

class SnakeCase extends DefaultNamingStrategy {
  override columnName(property: string, custom: string | undefined, prefixes: string[]) {
    const snake = (name: string) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    return [...prefixes.map(snake), custom ?? snake(property)].join('_');
  }
}

@Entity('item')
class Order {
  @PrimaryColumn('integer') id!: number;
  @ConvertedColumns(money, { useNamingStrategy: true, nullable: true }) shippingFee!: Money;
  @ConvertedColumns(money) oldFee!: Money;
}
const embeddeds = {
  shippingFee: convertedColumns('shippingFee', money, { useNamingStrategy: true, nullable: true }),
  oldFee: convertedColumns('oldFee', money),
};

onEachDatabase((database) => {
  it.each([
    ['a class', Order, new SnakeCase(), 'shipping_fee_currency'],
    ['a schema', entity('item', {}, { embeddeds }), new SnakeCase(), 'shipping_fee_currency'],
    ['a class, by default', Order, undefined, 'shippingFeeCurrency'],
  ])('has the naming strategy name the columns that ask for it, in %s', async (_, target, namingStrategy, column) => {
    const dataSource = await openTypeorm(database, [target], { namingStrategy });
    const orders = dataSource.getRepository<any>(target);
    const order = { id: 1, shippingFee: php('2.00'), oldFee: php('1.00') };
    await orders.save({ ...order, shippingFee: php('5') });
    await orders.update({ shippingFee: php('5') }, { shippingFee: php('2') });
    expect(await database.rows('select * from item')).toMatchObject([{ [column]: 'PHP', oldFee_currency: 'PHP' }]);
    expect(await orders.findBy({ shippingFee: Fields<any>({ amount: MoreThan('1.5') }) })).toEqual([order]);
    expect(await dataSource.pendingChanges()).toEqual([]);
    await database.exec(`update item set "${column}" = null`);
    expect((await rejectionOf(() => orders.find())).message).toContain('no value in shippingFee.currency');
  });

  it.each([c.nullable, c.optional])('says how to make a column nullable, where %o does not', async (wrap: any) => {
    const columns = { note: converted(wrap(c.text())), notes: converted(c.text(), { default: '' }) };
    const { items } = await openItems(database, columns);
    await items.save({ id: 1, note: 'kept' });
    const writes = [
      () => items.save({ id: 2, note: null }),
      () => items.insert({ id: 2 }),
      () => items.update(1, { note: null }),
    ];
    for (const write of writes) {
      const error = await write().catch((error) => error);
      expect(error).toBeInstanceOf(QueryFailedError);
      expect(error.message).toContain('nullable: true');
    }
    expect((await items.update(1, { notes: null }).catch((error) => error)).message).toMatch(/^(?!.*nullable).*null/i);
  });

  it('still writes null through nullable() where the real column takes it', async () => {
    await database.exec('create table item (id integer primary key, note text)');
    const { items } = await openItems(database, { note: converted(c.nullable(c.text())) }, { synchronize: false });
    await items.save({ id: 1, note: null });
    expect(await database.rows('select note from item')).toEqual([{ note: null }]);
  });
});

it('refuses names that the naming strategy would change', () => {
  const options = { useNamingStrategy: true, names: { amount: 'price' } };
  expect(codeOf(() => convertedColumns('fee', money, options))).toBe('INVALID_DEFINITION');
});
