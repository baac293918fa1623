import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { auditColumn, convertColumn, progressBar, rewriteColumn } from 'orm-converters/migrate';
import Sqlite from 'better-sqlite3';
import pg from 'pg';
import { expect, it } from 'vitest';
import { CATALOGUE } from '../support/catalogue.js';
import { onEachDatabase } from '../support/database.js';
import { BIG, Money, money, php, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { GOLDEN, quoted } from '../support/golden.js';
import { newRing, oldRing } from '../support/keys.js';
import { asNumber, createItems, pipedMoney } from '../support/migrations.js';

onEachDatabase((database) => {
  const target = { table: 'item', column: 'v' };
  const audit = (converter: any, options = {}) => auditColumn(database.client, { ...target, converter, ...options });
  const rewrite = (converter: any, options = {}) =>
    rewriteColumn(database.client, { ...target, converter, ...options });
  const texts = () => database.texts('item', 'v');

  it.each(Object.keys(GOLDEN))('finds the golden values of %s up to date', async (name) => {
    const [converter, , postgresType, sqliteType] = CATALOGUE[name]!;
    const literals = GOLDEN[name]!.map(([, text, sqlite]) =>
      database.isPostgres ? quoted(text) : (sqlite ?? quoted(text)),
    );
    await createItems(database, database.by({ postgres: postgresType, sqlite: sqliteType }), ...literals, 'null');
    expect(await audit(converter)).toEqual({ rows: literals.length + 1, unreadable: 0, outdated: 0, samples: [] });
  });

  it('counts unreadable and outdated rows past a fallback, with a bounded sample', async () => {
    await createItems(database, 'text', "'Paid'", "'PAID'", "'1'", 'null', ...Array(12).fill("'Lost'"));
    const found = await audit(
      c.withFallback(status, () => Status.Paid),
      { batchSize: 3 },
    );
    expect(found).toMatchObject({ rows: 16, unreadable: 12, outdated: 2, samples: { length: 10 } });
    expect(found.samples[0]).toEqual({
      key: { id: 5 },
      code: 'UNKNOWN_MEMBER',
      cause: expect.stringContaining('Lost'),
    });
    expect(found.summary).toMatch(
      /^item\.v: 16 rows, 12 unreadable, 2 outdated\.\n {2}In the row with id = 5: .*And 2 more\.$/s,
    );
  });

  it('audits a column before its type has changed, and a table without a key', async () => {
    await database.exec('create table item (v integer); insert into item values (1), (9)');
    expect(await audit(status, { batchSize: 1 })).toMatchObject({ rows: 2, unreadable: 1, outdated: 1 });
  });

  it('rewrites the rest, and then fails for an unreadable row', async () => {
    await createItems(database, 'text', "'Lost'", "'PAID'", "'Paid'", 'null');
    const error = await rejectionOf(() =>
      rewrite(
        c.withFallback(status, () => Status.Paid),
        { batchSize: 1 },
      ),
    );
    expect(error.message).toMatch(/id = 1.*rewritten: 1/);
    expect(await texts()).toEqual(['Lost', 'Paid', 'Paid', null]);
  });

  it('rewrites an older format, leaves key order alone, and finds nothing the second time', async () => {
    const reordered = '{ "currency": "PHP", "amount": "2.00" }';
    await createItems(database, 'text', "'1.50|EUR'", quoted(reordered), `'{"amount":"3","currency":"PHP"}'`);
    const converter = c.withLegacy(money, pipedMoney);
    expect(await rewrite(converter, { dryRun: true })).toEqual({ rows: 3, changed: 2 });
    expect(await rewrite(converter)).toEqual({ rows: 3, changed: 2 });
    expect(await texts()).toEqual([
      '{"amount":"1.50","currency":"EUR"}',
      reordered,
      '{"amount":"3.00","currency":"PHP"}',
    ]);
    expect(await rewrite(converter)).toEqual({ rows: 3, changed: 0 });
  });

  it('does not cut digits that a Date cannot hold', async () => {
    await createItems(database, 'text', "'2024-03-09 14:05:00.123456'", "'2024-03-09 14:05:00'");
    await rewrite(c.dateAsString());
    expect(await texts()).toEqual(['2024-03-09 14:05:00.123456', '2024-03-09T14:05:00.000Z']);
  });

  it('judges the rest of a document that holds such digits', async () => {
    const pin = encrypted(c.text(), { keyring: newRing });
    const converter = c.object({ at: c.timestamp(), status, pin: c.optional(pin) });
    const at = '2024-03-09T14:05:00.123456+00:00';
    const documents = [{ status: 'Paid' }, { status: '1' }, { status: 'Paid', pin: pin.encode('7') }];
    await createItems(database, 'jsonb', ...documents.map((rest) => quoted(JSON.stringify({ at, ...rest }))));
    const before = await texts();
    for (const each of [converter, c.object({ at: c.timestamp(), status })]) {
      expect(await audit(each)).toMatchObject({ unreadable: 0, outdated: 1 });
      expect((await rejectionOf(() => rewrite(each))).message).toMatch(/id = 2.*finer than a millisecond/);
    }
    expect(await texts()).toEqual(before);
  });

  it('counts a row as outdated, and leaves it, if rewriting would lose part of it', async () => {
    const at = '2024-03-09T14:05:00.123456Z';
    const amountOnly = c.valueObject(Money, c.object({ a: c.text() }), {
      encode: (m) => ({ a: m.reveal().amount }),
      decode: ({ a }) => php(a),
    });
    for (const [stored, converter] of [
      [at, encrypted(c.timestamp(), { keyring: newRing, acceptPlaintext: true })],
      [at, c.withLegacy(c.dateAsEpoch({ unit: 'ms' }), c.timestamp())],
      ['1.00|EUR', c.withLegacy(amountOnly, pipedMoney)],
      ['{"a":"1.00","note":"keep"}', c.withLegacy(money, amountOnly)],
    ] as [string, unknown][]) {
      await database.exec('drop table if exists item');
      await createItems(database, 'text', quoted(stored));
      expect(await audit(converter)).toMatchObject({ unreadable: 0, outdated: 1 });
      expect((await rejectionOf(() => rewrite(converter))).code).toBe('PRECISION_LOSS');
      expect(await texts()).toEqual([stored]);
    }
  });

  it('fails if its writes have no effect', async () => {
    await createItems(database, 'text', "'PAID'");
    await database.exec(
      database.by({
        sqlite: 'create trigger skip before update on item begin select raise(ignore); end',
        postgres:
          "create function skip() returns trigger language plpgsql as 'begin return null; end'; create trigger skip before update on item for each row execute function skip()",
      }),
    );
    expect((await rejectionOf(() => rewrite(status))).message).toContain('stay outdated: 1');
  });

  it.each([false, true])('rotates keys, whole and in a field (deterministic: %s)', async (deterministic) => {
    const secret = (keyring: any) => encrypted(c.text(), { keyring, deterministic, acceptPlaintext: true });
    for (const wrap of [
      (inner: any) => inner,
      (ssn: any) => c.converter(c.object({ ssn }), { encode: (ssn: any) => ({ ssn }), decode: (d: any) => d.ssn }),
    ]) {
      const spell = (stored: unknown) => quoted(typeof stored === 'string' ? stored : JSON.stringify(stored));
      const stored = [secret(oldRing), secret(newRing), c.text()].map((inner) => spell(wrap(inner).encode('a')));
      await database.exec('drop table if exists item');
      await createItems(database, 'text', ...stored);
      expect(await rewrite(wrap(secret(newRing)))).toEqual({ rows: 3, changed: 2 });
      expect(await texts()).toEqual(Array(3).fill(expect.stringContaining('~oc1~k2~')));
      expect(quoted((await texts())[1])).toBe(stored[1]);
      expect(await audit(wrap(secret(newRing)))).toMatchObject({ unreadable: 0, outdated: 0 });
    }
  });

  it('loses no write that lands between its read and its write', async () => {
    await createItems(database, 'text', "'PAID'", "'PAID'", "'PAID'");
    const race = "update item set v = case id when 1 then 'InTransit' else 'PENDING' end where id < 3";
    const other: any = database.isPostgres
      ? new pg.Pool({ connectionString: database.url }).on('error', () => {})
      : new Sqlite(database.url);
    database.afterTest(() => other.end?.() ?? other.close());
    // On Postgres the write is uncommitted, so unseen, until the batch has been read.
    if (database.isPostgres) await database.exec(`begin; ${race}`);
    let hasRaced = false;
    const decode = (model: Status) => {
      if (!hasRaced) void database.exec(database.isPostgres ? 'select pg_sleep(0.1); commit' : race);
      hasRaced = true;
      return model;
    };
    const converter = c.converter(status, { encode: (model: Status) => model, decode });
    expect(await rewriteColumn(other, { ...target, converter })).toEqual({ rows: 3, changed: 2 });
    expect(await texts()).toEqual(['InTransit', 'Pending', 'Paid']);
  });

  it('loses no row when a new spelling is taken under a unique constraint', async () => {
    await createItems(
      database,
      `text unique ${database.by({ sqlite: 'on conflict replace', postgres: '' })}`,
      "'Paid'",
      "'PAID'",
    );
    await expect(rewrite(status)).rejects.toThrow(/unique/i);
    expect(await texts()).toEqual(['Paid', 'PAID']);
  });

  it('can be stopped and run again', async () => {
    await createItems(database, 'text', "'PAID'", "'PAID'", "'PAID'");
    const controller = new AbortController();
    const onProgress = ({ done }: any) => done > 0 && controller.abort();
    await expect(rewrite(status, { batchSize: 2, signal: controller.signal, onProgress })).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(await texts()).toEqual(['Paid', 'Paid', 'PAID']);
    expect(await rewrite(status, { lockTimeout: 1000 })).toEqual({ rows: 3, changed: 1 });
  });

  it('refuses to rewrite a key', async () => {
    await createItems(database, 'text unique, ref text references item (v)');
    for (const column of ['id', 'v'])
      expect((await rejectionOf(() => rewrite(c.int(), { column }))).code).toBe('UNSUPPORTED');
  });

  it('works with awkward names, another schema and a composite key of bytes, text and big integers', async () => {
    const [table, bytes] = [
      '"my ""db"""."order\'s"',
      (n: number) => database.by({ postgres: `'\\xf${n}'`, sqlite: `x'f${n}'` }),
    ];
    await database.exec(
      database.by({ postgres: 'create schema "my ""db"""', sqlite: `attach ':memory:' as "my ""db"""` }),
    );
    await database.exec(`
      create table ${table} (a ${database.by({ postgres: 'bytea', sqlite: 'blob' })}, "k0" bigint, "raw" text, "se""lect" text default 'Paid', primary key (a, k0, raw))
        ${database.by({ postgres: '', sqlite: 'without rowid' })};
      insert into ${table} values (${bytes(1)}, ${BIG - 1n}, 'x', 'PAID'), (${bytes(1)}, ${BIG}, 'x', 'Lost'), (${bytes(1)}, 9, '"', 'pending'), (${bytes(2)}, 10, '''', '2')`);
    const name = { schema: 'my "db"', table: "order's", column: 'se"lect', batchSize: 1 };
    expect((await audit(status, name)).samples[0]!.key).toEqual({ a: '\\xf1', k0: String(BIG), raw: 'x' });
    await database.exec(`delete from ${table} where k0 = ${BIG}`);
    expect(await rewrite(status, name)).toEqual({ rows: 3, changed: 3 });
    await convertColumn(database.client, {
      ...name,
      from: c.converter(status, { encode: (s: Status) => s, decode: (s) => s }),
      to: asNumber,
    });
    expect(await database.column(`select "se""lect" from ${table} order by a, k0`)).toEqual([0, 1, 2]);
  });
});

it('draws progress in place on a terminal, and as lines elsewhere', () => {
  const draw = (isTTY: boolean) => {
    const written: string[] = [];
    const onProgress = progressBar({ isTTY, write: (text) => written.push(text) });
    for (const done of [0, 1, 50, 100, 100]) onProgress({ done, total: 100 });
    return written;
  };
  expect(draw(false)).toEqual([
    `[${'-'.repeat(30)}] 0% 0/100 rows\n`,
    `[${'#'.repeat(15)}${'-'.repeat(15)}] 50% 50/100 rows\n`,
    `[${'#'.repeat(30)}] 100% 100/100 rows\n`,
  ]);
  expect(draw(true).map((text) => [text[0], text.endsWith('\n')])).toEqual(
    [false, false, false, true].map((ends) => ['\r', ends]),
  );
});
