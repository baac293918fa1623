import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { convertColumn } from 'orm-converters/migrate';
import { inspect } from 'node:util';
import { expect, it } from 'vitest';
import { CATALOGUE } from '../support/catalogue.js';
import { onEachDatabase } from '../support/database.js';
import { money, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { GOLDEN, quoted } from '../support/golden.js';
import { KEY_2, newRing, oldRing } from '../support/keys.js';
import { asNumber, createItems, pipedMoney, stateOf, toNames } from '../support/migrations.js';
import { keyring } from 'orm-converters/encryption';

onEachDatabase((database) => {
  const convert = (options: object) => convertColumn<any>(database.client, { ...toNames, ...options });
  const texts = () => database.texts('item', 'v');
  /** The error of a conversion that must leave everything as it was. */
  const refused = async (options: object) => {
    const before = await stateOf(database);
    const error = await rejectionOf(() => convert(options));
    expect(await stateOf(database)).toEqual(before);
    return error;
  };

  it('turns numbers into names, and back', async () => {
    await createItems(database, 'integer default 1', 0, 2, 'null');
    const before = await stateOf(database);
    expect(await convert({})).toEqual({ rows: 3, changed: 2 });
    await database.exec('insert into item (id) values (4)');
    expect(await texts()).toEqual(['Pending', 'InTransit', null, 'Paid']);
    expect(await database.columnType('item', 'v')).toBe('text');
    await database.exec('delete from item where id = 4');
    await convert({ from: status, to: asNumber });
    expect(await stateOf(database)).toEqual(before);
  });

  it('turns text into a document, with its default', async () => {
    await createItems(database, "text not null default '0.00|EUR'", "'100.50|PHP'");
    await convert({ from: pipedMoney, to: money, batchSize: 1 });
    await database.exec('insert into item (id) values (2)');
    expect((await texts()).map((text) => JSON.parse(text))).toEqual([
      { amount: '100.50', currency: 'PHP' },
      { amount: '0.00', currency: 'EUR' },
    ]);
    expect(await database.columnType('item', 'v')).toBe(database.by({ postgres: 'jsonb', sqlite: 'text' }));
    await expect(database.exec('insert into item values (3, null)')).rejects.toThrow(/null/i);
  });

  it.each(Object.keys(GOLDEN))('takes %s through encryption and back to its golden values', async (name) => {
    const [converter, , postgresType, sqliteType] = CATALOGUE[name]!;
    const literals = GOLDEN[name]!.map(([, text, sqlite]) =>
      database.isPostgres ? quoted(text) : (sqlite ?? quoted(text)),
    );
    await createItems(database, database.by({ postgres: postgresType, sqlite: sqliteType }), ...literals, 'null');
    const before = await stateOf(database);
    const sealed = encrypted(converter, { keyring: oldRing });
    await convert({ from: converter, to: sealed });
    expect((await texts()).slice(0, -1).map((text) => sealed.decode(text))).toEqual(
      GOLDEN[name]!.map(([model]) => model),
    );
    await convert({ from: sealed, to: converter });
    // Encryption sorts the keys of plain JSON.
    const values = before.values.map((text) => text?.replace('{"bb":[null],"a":1}', '{"a":1,"bb":[null]}') ?? null);
    expect(await stateOf(database)).toEqual({ ...before, values });
  });

  it('moves to the next key, and shows no plaintext when it fails', async () => {
    const [first, second] = [oldRing, keyring({ active: 'k2', keys: { k2: KEY_2 } })].map((keyring) =>
      encrypted(c.text({ maxLength: 6 }), { keyring }),
    );
    await createItems(database, 'text', "'secret'", "'long secret'");
    expect(inspect(await refused({ from: c.text({ maxLength: 6 }), to: first }))).not.toContain('long secret');
    await database.exec('delete from item where id = 2');
    await convert({ from: c.text(), to: first });
    expect((await refused({ from: c.text(), to: encrypted(c.text(), { keyring: newRing }) })).message).toContain(
      'encrypted already',
    );
    await convert({ from: first, to: second });
    expect((await texts()).map(second!.decode)).toEqual(['secret']);
  });

  it.each([
    ['an enum', 'integer', 0, 9, {}],
    ['a document', 'text', "'1.00|PHP'", "'oops'", { from: pipedMoney, to: money }],
    ['a fallback', 'integer', 0, 9, { from: c.withFallback(asNumber, () => Status.Paid) }],
  ])('changes nothing if the last row of %s is unreadable, and names it', async (_, type, good, bad, options) => {
    await createItems(database, type, good, good, good, good, bad);
    const error = await refused({ ...options, batchSize: 2 });
    expect(error).toMatchObject({ table: 'item', column: 'v', message: expect.stringContaining('id = 5') });
  });

  it('fails when it is run twice', async () => {
    await createItems(database, 'integer', 1);
    await convert({});
    expect((await refused({})).message).toMatch(/id = 1.*converted already/);
  });

  it('refuses a value that would not read back whole', async () => {
    await createItems(database, 'text', "'2024-03-09T14:05:00.250Z'");
    const from = c.dateAsString();
    expect((await refused({ from, to: c.dateAsEpoch({ unit: 's', truncate: true }) })).code).toBe('PRECISION_LOSS');
    await database.exec("update item set v = '2024-03-09T14:05:00.250001Z'");
    expect((await refused({ from, to: c.dateAsEpoch({ unit: 'ms' }) })).code).toBe('PRECISION_LOSS');
    await database.exec(`update item set v = '{"amount":"1.00","currency":"PHP","newer":1}'`);
    expect((await refused({ from: money, to: pipedMoney })).code).toBe('PRECISION_LOSS');
  });

  it('refuses two versions of an enum, and renumbers through the new one', async () => {
    await createItems(database, 'integer', 1, 2);
    const Longer = { Pending: 0, Held: 1, Paid: 2, InTransit: 3 };
    const to = c.enumAsInt(Longer);
    expect((await refused({ to })).message).toContain('Paid has different values');
    const [from, nested] = [c.array(asNumber), encrypted(c.array(to), { keyring: oldRing })];
    await database.exec('alter table item add list text');
    expect((await refused({ column: 'list', from, to: nested })).code).toBe('INVALID_DEFINITION');
    await convert({ from: c.enumAsInt(Longer, { numbers: { Paid: 1, InTransit: 2, Held: -1 } }), to });
    expect(await texts()).toEqual(['2', '3']);
  });

  it('lets a key that was unknown become a field, but not vanish', async () => {
    await createItems(database, 'text', `'{"a":"x","note":"keep"}'`);
    const from = c.converter(c.object({ a: c.text() }), { encode: (a: string) => ({ a }), decode: ({ a }) => a });
    expect((await refused({ from, to: c.text() })).message).toContain('"note"');
    await convert({ from: c.object({ a: c.text() }), to: c.object({ a: c.text(), note: c.text() }) });
    expect(JSON.parse((await texts())[0])).toEqual({ a: 'x', note: 'keep' });
  });

  it('takes an old converter that only reads', async () => {
    const encode = (): never => {
      throw new Error('read only');
    };
    await createItems(database, 'text', "'a'");
    await convert({
      from: c.converter(c.text(), { encode, decode: (name) => ({ name }) }),
      to: c.object({ name: c.text() }),
    });
    expect(JSON.parse((await texts())[0])).toEqual({ name: 'a' });
  });

  it.each(['unique', ''])('swaps two names under a unique index (%s)', async (constraint) => {
    await createItems(database, `text not null ${constraint}`, "'Pending'", "'Paid'");
    if (!constraint) await database.exec('create unique index one_each on item (v)');
    const { schema } = await stateOf(database);
    await convert({ from: status, to: c.enumAsString(Status, { names: { Pending: 'Paid', Paid: 'Pending' } }) });
    expect(await texts()).toEqual(['Paid', 'Pending']);
    expect((await stateOf(database)).schema).toEqual(schema);
    await expect(database.exec("insert into item values (3, 'Paid')")).rejects.toThrow(/unique/i);
  });

  it('loses no row when two values become one under a unique constraint', async () => {
    await createItems(
      database,
      `text unique ${database.by({ sqlite: 'on conflict replace', postgres: '' })}`,
      "'Paid'",
      "'PAID'",
    );
    const before = await stateOf(database);
    await expect(convert({ from: status, to: asNumber })).rejects.toThrow(/unique/i);
    expect(await stateOf(database)).toEqual(before);
  });

  it("keeps position, constraints, indexes, triggers and other tables' rows, inside a transaction", async () => {
    await database.exec(`
      create table owner (id integer primary key);
      create table item (id integer primary key, v integer not null /* a, b */ default 0, owner_id integer references owner (id) on delete set default,
        note text check (note <> 'v'), check (v is not null or note is null));
      create table child (item_id integer references item (id) on delete cascade);
      create table log (entry text);
      create index by_v on item (v desc, note) where note is not null;
      create view notes as select id, note from item;
      insert into owner values (1); insert into item values (1, 1, 1, 'a'); insert into child values (1);
      ${database.by({
        sqlite:
          'create trigger logs after update of v on item when old.v <> new.v begin insert into log values (new.v); end',
        postgres: `create function logs() returns trigger language plpgsql as 'begin insert into log values (new.v); return new; end';
          create trigger logs after update of v on item for each row when (old.v <> new.v) execute function logs()`,
      })}`);
    const { schema } = await stateOf(database);
    await database.exec('begin');
    await convert({});
    await database.exec('commit');
    expect(await database.rows('select * from item')).toEqual([{ id: 1, v: 'Paid', owner_id: 1, note: 'a' }]);
    expect(Object.keys((await database.rows('select * from item'))[0])).toEqual(['id', 'v', 'owner_id', 'note']);
    expect(await database.column('select item_id from child')).toEqual([1]);
    await database.exec("update item set v = 'InTransit'");
    expect(await database.column('select entry from log')).toEqual(['InTransit']);
    await convert({ from: status, to: asNumber });
    expect((await stateOf(database)).schema).toEqual(schema);
  });

  it("is undone by the caller's rollback, and leaves that transaction usable after a failure", async () => {
    await createItems(database, 'integer', 1);
    const before = await stateOf(database);
    await database.exec('begin');
    await convert({});
    await refused({});
    await database.exec('rollback');
    expect(await stateOf(database)).toEqual(before);
    await database.exec("update item set v = '2'");
    expect(await database.stored('item', 'v')).toEqual(['2']);
  });

  it.each([
    ['paid_items', 'create view paid_items as select id from item where v = 1'],
    ['everything', 'create view everything as select * from item'],
    ['paid_only', 'create index paid_only on item (id) where v = 1'],
    [
      'when_paid',
      `create trigger when_paid before update on item for each row when (new.v = 1) ${database.by({ sqlite: 'begin select 1; end', postgres: 'execute function suppress_redundant_updates_trigger()' })}`,
    ],
    ['doubled', 'create index doubled on item ((v * 2))'],
    ['child', 'create table child (ref integer references item (v) on update cascade)'],
  ])('refuses %s by name', async (name, sql) => {
    await createItems(database, 'integer unique', 1);
    await database.exec(sql);
    expect(await refused({})).toMatchObject({ code: 'UNSUPPORTED', message: expect.stringContaining(name) });
  });

  it.each([
    ['small', 'integer constraint small check (v < 5)'],
    ['ck_max_members', 'integer, constraint ck_max_members check (v is null or v <= 10)'],
    ['ck_v_20240309', 'integer constraint ck_v_20240309 check (v <= 10)'],
    ['twice|v \\* 2', 'integer, twice integer generated always as (v * 2) stored'],
    ['default', 'integer default (abs(1))'],
    ['foreign key|fkey', 'integer references item (id)'],
  ])('refuses a definition with %s', async (name, definition) => {
    await createItems(database, definition, 1);
    expect(await refused({})).toMatchObject({ code: 'UNSUPPORTED', message: expect.stringMatching(name) });
  });

  it('widens a foreign key, whose values stay', async () => {
    await createItems(database, 'integer references item (id)', 1);
    expect(await convert({ from: c.int(), to: c.safeInt() })).toEqual({ rows: 1, changed: 0 });
    await expect(database.exec('update item set v = 7')).rejects.toThrow(/foreign key/i);
  });

  it('keeps a declared type if asked, and checks values against it', async () => {
    await createItems(database, 'varchar(7)', "'1'");
    await convert({ keepType: true });
    expect([await texts(), await database.columnType('item', 'v')]).toEqual([['Paid'], expect.stringContaining('(7)')]);
  });

  it('reports progress, does a dry run, and stops on a signal', async () => {
    await createItems(database, 'text', "'1.00|PHP'", "'2.00|PHP'", "'3.00|PHP'");
    const [before, seen, controller] = [await stateOf(database), [] as unknown[], new AbortController()];
    const options = { from: pipedMoney, to: money, batchSize: 2 };
    expect(await convert({ ...options, dryRun: true, onProgress: (p: unknown) => seen.push(p) })).toEqual({
      rows: 3,
      changed: 3,
    });
    expect(seen).toEqual([0, 2, 3].map((done) => ({ done, total: 3 })));
    const onProgress = ({ done }: any) => done === 3 && controller.abort();
    await expect(convert({ ...options, signal: controller.signal, onProgress })).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(await stateOf(database)).toEqual(before);
  });

  it('explains a wrong name, option or db', async () => {
    await createItems(database, 'integer', 1);
    for (const options of [
      { column: 'nope' },
      { table: 'nope' },
      { dryrun: true },
      { batchSize: 0 },
      { to: undefined },
    ]) {
      expect((await refused(options)).code).toBe('INVALID_DEFINITION');
    }
    expect((await rejectionOf(() => convertColumn({} as never, toNames))).message).toContain('connectionOf');
  });
});
