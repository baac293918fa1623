import * as c from 'orm-converters';
import { convertColumnSql, enumLookupTable } from 'orm-converters/migrate';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { Status, status } from '../support/domain.js';
import { codeOf } from '../support/failure.js';
import { asNumber, createItems, stateOf, toNames } from '../support/migrations.js';

onEachDatabase((database) => {
  const run = (options: object = {}) =>
    database.exec(convertColumnSql<any>(database.dialect, { ...toNames, ...options }));
  const texts = () => database.texts('item', 'v');

  it('converts values in SQL, aliases and booleans included', async () => {
    await createItems(database, 'integer', 0, 2, 'null');
    await run();
    expect(await texts()).toEqual(['Pending', 'InTransit', null]);
    await database.exec("update item set v = 'Away' where id = 2");
    await run({ from: c.enumAsString(Status, { aliases: { InTransit: ['Away'] } }), to: asNumber });
    expect(await texts()).toEqual(['0', '2', null]);
    await database.exec('update item set v = 1 where id = 2');
    await run({ from: c.boolAsInt(), to: c.bool() });
    await run({ from: c.bool(), to: c.boolAsString({ true: 'Y', false: 'N' }) });
    expect(await texts()).toEqual(['N', 'Y', null]);
  });

  it('fails for an unmapped value or a removed member, and changes nothing', async () => {
    await createItems(database, 'integer default 0', 0, 9);
    const before = await stateOf(database);
    await expect(run()).rejects.toThrow('No mapping for 9');
    expect(await stateOf(database)).toEqual(before);
    const to = c.enumAsString({ Pending: 0, Paid: 1 });
    await database.exec('update item set v = 2 where id = 2');
    await expect(run({ to })).rejects.toThrow('No mapping for 2');
    await database.exec('delete from item where id = 2');
    await run({ to });
    expect(await texts()).toEqual(['Pending']);
  });

  it('keeps names and members as text', async () => {
    await database.exec(`create table "it's %s" ("$convert$""" text); insert into "it's %s" values ('Paid')`);
    const odd = `$convert$'\\%s`;
    await run({
      table: "it's %s",
      column: '$convert$"',
      from: status,
      to: c.enumAsString(Status, { names: { Paid: odd } }),
    });
    expect(await database.column(`select * from "it's %s"`)).toEqual([odd]);
  });

  it('refuses converters without members in common', () => {
    for (const to of [c.text(), c.enumAsString(['a'])]) expect(codeOf(() => run({ to }))).toBe('INVALID_DEFINITION');
  });

  it('creates and syncs a lookup table, and never deletes from it', async () => {
    const sync = (members: object) =>
      enumLookupTable(database.client, { table: 'order', converter: c.enumAsInt(members) });
    expect(await sync(Status)).toEqual({ stale: [] });
    await createItems(database, 'integer references "order" (id) on delete cascade', 2);
    expect(await sync({ Pending: 0, "Settled'": 1, Lost: 3 })).toEqual({ stale: ['2'] });
    expect(await database.rows('select * from "order" order by id')).toEqual(
      ['Pending', "Settled'", 'InTransit', 'Lost'].map((name, id) => ({ id, name })),
    );
    expect(await texts()).toEqual(['2']);
    await enumLookupTable(database.client, {
      table: 'codes',
      converter: c.enumAsString({ Paid: 'P' }, { aliases: { Paid: ['S'] } }),
    });
    expect(await database.rows('select * from codes order by id')).toEqual(
      ['P', 'S'].map((id) => ({ id, name: 'Paid' })),
    );
  });
});

onEachDatabase(
  (database) => {
    const run = (options: object = {}) => database.exec(convertColumnSql<any>('postgres', { ...toNames, ...options }));

    it('carries the type, the default and our check over', async () => {
      await createItems(database, 'integer default 1 constraint ck_item_v_members check (v in (0, 1, 2))', 2);
      await run();
      await database.exec('insert into item (id) values (2)');
      expect([await database.texts('item', 'v'), await database.columnType('item', 'v')]).toEqual([
        ['InTransit', 'Paid'],
        'text',
      ]);
      await expect(database.exec("update item set v = '1'")).rejects.toThrow('ck_item_v_members');
    });

    it('replaces a native enum', async () => {
      await database.exec("create type state as enum ('Pending', 'Paid', 'InTransit')");
      await createItems(database, "state default 'Paid'", "'InTransit'");
      await run({ from: status, to: c.enumAsString(Status, { naming: 'snake_case' }) });
      await database.exec('insert into item (id) values (2)');
      expect([await database.texts('item', 'v'), await database.columnType('item', 'v')]).toEqual([
        ['in_transit', 'paid'],
        'state',
      ]);
    });

    it('names an index on the old values', async () => {
      await createItems(database, 'text', "'Paid'");
      await database.exec("create index paid_only on item (id) where v = 'Paid'");
      await expect(run({ from: status, to: c.enumAsString(Status, { naming: 'snake_case' }) })).rejects.toThrow(
        'paid_only',
      );
    });
  },
  ['postgres'],
);
