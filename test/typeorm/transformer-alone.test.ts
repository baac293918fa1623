import * as c from 'orm-converters';
import { transformer } from 'orm-converters/typeorm';
import { And, In, IsNull, LessThan, MoreThan, Not } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, bytesOf, cents, Email, email, money, php, price, Status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { openItems } from '../support/typeorm.js';

const column = (type: string, converter: c.Converter<any>, options = {}) => ({
  type,
  nullable: true,
  transformer: transformer(converter),
  ...options,
});

onEachDatabase((database) => {
  const open = (columns: object) => openItems(database, columns, { alone: true });

  it('converts values and leaves nulls alone', async () => {
    const { items } = await open({
      contact: column('text', email),
      total: column('simple-json', money),
      price: column('decimal', price),
      flag: column('boolean', c.bool()),
      day: column('date', c.dateOnly()),
      at: column(database.by({ postgres: 'timestamptz', sqlite: 'datetime' }), c.timestamp()),
      data: column(database.by({ postgres: 'bytea', sqlite: 'blob' }), c.bytes()),
    });
    const row = {
      contact: Email.parse('a@b'),
      total: php('1.50'),
      price: '1.50',
      flag: false,
      day: '2024-03-09',
      at: new Date(1),
      data: bytesOf(1),
    };
    await items.save([{ id: 1, ...row }, { id: 2 }]);
    const nulls = Object.fromEntries(Object.keys(row).map((key) => [key, null]));
    expect(await items.find({ order: { id: 'ASC' } })).toEqual([
      { id: 1, ...row },
      { id: 2, ...nulls },
    ]);
    expect(await database.texts('item', 'total')).toEqual(['{"amount":"1.50","currency":"PHP"}', null]);
  });

  it('converts the operands of operators', async () => {
    const { items, idsWhere } = await open({ n: column('integer', cents) });
    await items.insert([1, 2, 3, null].map((n, id) => ({ id, n })));
    expect(await idsWhere({ n: And(MoreThan(1), LessThan(3)) })).toEqual([1]);
    expect(await idsWhere({ n: Not(IsNull()) })).toEqual([0, 1, 2]);
    await items.delete({ n: Not(In([1, 2])) });
    expect(await database.texts('item', 'n')).toEqual(['100', '200', null]);
  });

  it('does not decode a reloaded object or member twice', async () => {
    const { items } = await open({
      contact: column('text', email, { default: 'a@b' }),
      tags: column('text', c.delimited(c.text(), { separator: ';' }), { default: 'x;y' }),
      state: column('text', c.enumAsString(Status, { strict: true }), { default: 'Paid' }),
    });
    expect(await items.save({ id: 1 })).toEqual({
      id: 1,
      contact: Email.parse('a@b'),
      tags: ['x', 'y'],
      state: Status.Paid,
    });
  });

  it('is exact or names withConverters', async () => {
    const { items } = await open({
      big: column('bigint', c.int64()),
      at: column(database.by({ postgres: 'timestamptz', sqlite: 'datetime' }), c.timestamp()),
    });
    await items.insert({ id: 1, big: BIG });
    const outcome = await items.find().then(
      ([row]) => row.big,
      (error) => error.message,
    );
    expect(outcome).toEqual(database.by({ postgres: BIG, sqlite: expect.stringContaining('withConverters') }));
    expect((await rejectionOf(() => items.insert({ id: 2, at: new Date('1850-01-01') }))).code).toBe('SETUP_REQUIRED');
  });
});
