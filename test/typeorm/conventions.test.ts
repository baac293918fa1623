import 'reflect-metadata';
import * as c from 'orm-converters';
import { transformer } from 'orm-converters/typeorm';
import { ViewColumn, ViewEntity } from 'typeorm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { Email, email, price, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { openItems, openTypeorm } from '../support/typeorm.js';

onEachDatabase((database) => {
  it("refuses an object of a convention's class for a plain column", async () => {
    const byHand = { to: (value?: Email) => value?.reveal(), from: (text?: string) => text && Email.parse(text) };
    const columns = {
      backup: { type: 'varchar', nullable: true },
      others: { type: 'simple-json', nullable: true },
      own: { type: 'varchar', nullable: true, transformer: byHand },
    };
    const { items } = await openItems(database, columns, { conventions: [email] });
    const address = Email.parse('a@b');
    await items.insert({ id: 1, backup: 'a@b', own: address });
    for (const use of [
      () => items.save({ id: 1, backup: address }),
      () => items.insert({ id: 2, others: [address] }),
      () => items.findBy({ backup: address }),
    ]) {
      expect((await rejectionOf(use)).message).toContain('@Column({ type: Email as never })');
    }
    expect(await database.rows('select backup, own from item')).toEqual([{ backup: 'a@b', own: 'a@b' }]);
  });

  it("shows a function the property's type of a view column", async () => {
    class Flags {}
    Reflect.defineMetadata('design:type', Boolean, Flags.prototype, 'open');
    ViewColumn()(Flags.prototype, 'open');
    ViewEntity({ expression: "select 'N' as open" })(Flags);
    const yesNo = c.boolAsString({ true: 'Y', false: 'N' });
    const { manager } = await openTypeorm(database, [Flags], {
      conventions: [({ type }: any) => (type === Boolean ? yesNo : undefined)],
    });
    expect(await manager.findBy<any>(Flags, { open: false })).toEqual([{ open: false }]);
  });

  it("takes a claimed column's default as plain TypeORM does", async () => {
    const columns = {
      count: { type: 'integer', default: '0' },
      total: { type: 'decimal', precision: 12, scale: 2, default: 0 },
      notes: { type: database.by({ postgres: 'jsonb', sqlite: 'text' }), default: '{}' },
      ...(database.isPostgres && { tags: { type: 'text', array: true, default: '{}' } }),
    };
    const at = {
      type: database.by({ postgres: 'timestamptz', sqlite: 'datetime' }),
      default: 'now()',
      select: database.isPostgres,
    };
    const converters: any = {
      count: c.int(),
      total: price,
      notes: c.json(),
      tags: c.text(),
      at: c.timestamp(),
      state: status,
    };
    const conventions = [({ property }: any) => converters[property]];
    await openItems(database, columns, { alone: true });
    const { dataSource, items } = await openItems(database, columns, { conventions, synchronize: false });
    expect(await dataSource.pendingChanges()).toEqual([]);
    expect(await items.save({ id: 1 })).toEqual({
      id: 1,
      count: 0,
      total: '0.00',
      notes: {},
      ...(database.isPostgres && { tags: [] }),
    });

    const diffs = async (options: object) =>
      (await openItems(database, { ...columns, at }, { ...options, synchronize: false })).dataSource.pendingChanges();
    const presets = async (options: object) => (await diffs(options)).join().match(/DEFAULT \(?'now\(\)'/g);
    expect(await presets({ conventions })).toEqual(await presets({ alone: true }));
    const error = await rejectionOf(() =>
      openItems(database, { state: { type: 'text', default: 'Lost' } }, { conventions }),
    );
    expect(error.message).toMatch(/^item\.state: In the default: Found "Lost"/);
    const named = await openItems(
      database,
      { state: { type: 'text', default: 'Paid' } },
      { conventions, dropSchema: true },
    );
    expect(await named.items.save({ id: 1 })).toEqual({ id: 1, state: Status.Paid });
  });

  it('alone, does not decode a reloaded amount twice', async () => {
    const tip = { type: 'integer', default: 100, transformer: transformer(c.decimalAsInt({ scale: 2 })) };
    const { items } = await openItems(database, { tip }, { alone: true });
    expect(await items.save([{ id: 1, tip: '5.00' }, { id: 2 }])).toEqual([
      { id: 1, tip: '5.00' },
      { id: 2, tip: '1.00' },
    ]);
    expect(await database.texts('item', 'tip')).toEqual(['500', '100']);
  });
});
