import * as c from 'orm-converters';
import { encrypted, typeormEncrypted } from 'orm-converters/encryption';
import { auditColumn, convertColumn, rewriteColumn } from 'orm-converters/migrate';
import Sqlite from 'better-sqlite3';
import { createCipheriv, createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { onEachDatabase, useDatabase } from '../support/database.js';
import { status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { quoted } from '../support/golden.js';
import { newRing, oldRing } from '../support/keys.js';
import { asNumber, createItems, toNames } from '../support/migrations.js';

const target = { table: 'item', column: 'v', converter: status };
const secret = (options = {}, inner: any = c.text()) => encrypted(inner, { keyring: newRing, ...options });

onEachDatabase((database) => {
  const texts = () => database.texts('item', 'v');
  const rewrite = (converter: any, options = {}) =>
    rewriteColumn(database.client, { ...target, converter, ...options });

  it('writes nothing under a wrong CTR key', async () => {
    const stored = Array.from({ length: 200 }, (_, index) => {
      const iv = createHash('md5').update(String(index)).digest();
      return Buffer.concat([
        iv,
        createCipheriv('aes-256-ctr', Buffer.alloc(32, 1), iv).update(String(1000 + index)),
      ]).toString('base64');
    });
    await createItems(database, 'text', ...stored.map(quoted));
    const under = (key: string) =>
      secret({ legacy: typeormEncrypted({ key: key.repeat(32), algorithm: 'aes-256-ctr', ivLength: 16 }) });
    expect((await auditColumn(database.client, { ...target, converter: under('02') })).outdated).toBeGreaterThan(0);
    expect((await rejectionOf(() => rewrite(under('02'), { batchSize: 1 }))).message).toContain('Nothing was changed');
    expect(await texts()).toEqual(stored);
    expect(await rewrite(under('01'))).toEqual({ rows: 200, changed: 200 });
    expect(secret().decode((await texts())[7])).toBe('1007');
  });

  it('makes equal rows differ once deterministic is off', async () => {
    await createItems(
      database,
      'text',
      ...['a', 'a'].map((text) => quoted(secret({ deterministic: true }).encode(text))),
    );
    expect(await rewrite(secret())).toEqual({ rows: 2, changed: 2 });
    expect(new Set(await texts()).size).toBe(2);
    expect(await rewrite(secret())).toEqual({ rows: 2, changed: 0 });
  });

  it('finds an old key inside a ciphertext that is up to date', async () => {
    const nested = (keyring: any) => secret({}, c.object({ pin: secret({ keyring }) }));
    await createItems(database, 'text', quoted(nested(oldRing).encode({ pin: '1' })));
    expect(await rewrite(nested(newRing))).toEqual({ rows: 1, changed: 1 });
    expect(await rewrite(nested(newRing))).toEqual({ rows: 1, changed: 0 });
  });

  it('shows no plaintext when it decrypts into a narrower converter, or names a row by a secret key', async () => {
    await createItems(database, 'text', quoted(secret().encode('078-05-1120')));
    const narrow = c.text({ maxLength: 3 });
    const errors = [
      await rejectionOf(() => convertColumn(database.client, { ...toNames, from: secret(), to: narrow })),
    ];
    errors.push(await rejectionOf(() => rewrite(c.withLegacy(narrow, secret()))));
    await database.exec("create table keyed (v text primary key); insert into keyed values ('078-05-1120')");
    errors.push(
      await rejectionOf(() =>
        convertColumn(database.client, { ...toNames, table: 'keyed', from: c.text(), to: secret({}, narrow) }),
      ),
    );
    expect(errors.map(({ code }) => code)).toEqual(['TOO_LONG', 'TOO_LONG', 'TOO_LONG']);
    const audit = await auditColumn(database.client, { ...target, table: 'keyed', converter: secret() });
    expect(audit.unreadable).toBe(1);
    expect(inspect([errors, audit, audit.summary], { depth: null })).not.toContain('078-05');
  });

  it('waits for an async onProgress, and fails with it', async () => {
    await createItems(database, 'text', "'PAID'", "'PAID'");
    const seen: string[] = [];
    const onProgress = () => sleep(5).then(async () => void seen.push(String(await texts())));
    await rewrite(status, { batchSize: 1, onProgress });
    expect(seen).toEqual(['PAID,PAID', 'Paid,PAID', 'Paid,Paid']);
    const failing = { batchSize: 1, onProgress: () => Promise.reject(new Error('enough')) };
    await expect(auditColumn(database.client, { ...target, ...failing })).rejects.toThrow('enough');
  });

  it('converts nothing until an async onProgress has agreed to each batch', async () => {
    await createItems(database, 'integer', 1, 2);
    const seen: number[] = [];
    const convert = (limit: number) => {
      const onProgress = async ({ done }: any) => {
        await sleep(3 - done);
        if (seen.push(done) > limit) throw new Error('enough');
      };
      return convertColumn(database.client, {
        ...toNames,
        from: c.int(),
        to: c.numberAsString(),
        batchSize: 1,
        onProgress,
      });
    };
    await expect(convert(2)).rejects.toThrow('enough');
    expect(await database.columnType('item', 'v')).toBe('integer');
    expect(await convert(9)).toMatchObject({ rows: 2 });
    expect([seen, await database.columnType('item', 'v')]).toEqual([[0, 1, 2, 0, 1, 2], 'text']);
  });

  it('counts no batch that the application rolls back on the same connection', async () => {
    await createItems(database, 'text', "'PAID'", "'PAID'", "'PAID'");
    const onProgress = async ({ done }: any) => {
      if (done !== 1) return;
      await database.exec('begin');
      void sleep(50).then(() => database.exec('rollback'));
    };
    expect(await rewrite(status, { batchSize: 1, onProgress })).toEqual({ rows: 3, changed: 3 });
    await sleep(60);
    expect(await texts()).toEqual(['Paid', 'Paid', 'Paid']);
  });

  it('refuses if that transaction stays open, or if the one that it joined is rolled back', async () => {
    await createItems(database, 'text', "'PAID'", "'PAID'", "'PAID'");
    const running = (sql: string) => ({
      batchSize: 1,
      lockTimeout: 30,
      onProgress: ({ done }: any) => done === 2 && database.exec(sql),
    });
    await database.exec('begin');
    expect((await rejectionOf(() => rewrite(status, running('rollback')))).message).toContain('rolled back');
    await database.exec("update item set v = 'PAID'");
    expect((await rejectionOf(() => rewrite(status, running('begin')))).message).toContain('keeps open');
    await database.exec('rollback');
  });
});

describe('on SQLite', () => {
  const database = useDatabase('sqlite');

  it.each(['UTF-8', 'UTF-16le'])("goes by the key's own collation and kinds of value, in %s", async (encoding) => {
    const db = new Sqlite(':memory:');
    db.exec(`pragma encoding = '${encoding}';
      create table item (id collate nocase, v text, primary key (id collate binary desc)) without rowid;
      insert into item values ('a', '0'), ('A', '1'), ('b', '2'), ('B', '0'), ('1', '1'), (1, '2'), (1.5, '0'), (x'61', '1'), ('a' || char(0), '2')`);
    const values = () => db.prepare('select v from item order by id collate binary').pluck().all();
    const before = values();
    expect(await rewriteColumn(db, { ...target, batchSize: 1 })).toEqual({ rows: 9, changed: 9 });
    await convertColumn(db, { ...toNames, from: status, to: asNumber, batchSize: 1 });
    expect(values().map(String)).toEqual(before);
  });

  it('reads text with a NUL, a byte-order mark or U+FFFD exactly, and refuses damaged text', async () => {
    await createItems(
      database,
      'text',
      "'a' || char(0) || 'b'",
      "char(65279) || 'a'",
      'char(65533)',
      "cast(x'ff' as text)",
      "cast(x'efbfbdff' as text)",
    );
    const seen: string[] = [];
    const converter = c.converter(c.text(), {
      encode: (text: string) => text,
      decode: (text) => (seen.push(text), text),
    });
    expect(await auditColumn(database.client, { ...target, converter })).toMatchObject({ unreadable: 2, outdated: 0 });
    expect(seen).toEqual(['a\0b', '\ufeffa', '\ufffd']);
  });

  it.each([
    ['wal', 'rewrite'],
    ['wal', 'convert'],
    ['delete', 'rewrite'],
    ['delete', 'convert'],
  ])('leaves no plaintext in the file or the log (%s, %s)', async (mode, helper) => {
    const logged: unknown[] = [];
    const file = `${database.url}.other`;
    const db = new Sqlite(file, { verbose: (sql) => logged.push(sql) });
    database.afterTest(() => db.close());
    // Copies that earlier writes left in free space are out of reach, so there are none.
    db.exec(`pragma secure_delete = on; pragma journal_mode = ${mode}; create table item (id integer primary key, v text); create index by_v on item (v);
      with recursive n(i) as (select 1 union all select i + 1 from n where i < 1000) insert into item select i, 'SSN!' || i from n; analyze; vacuum; pragma secure_delete = off`);
    logged.length = 0;
    if (helper === 'rewrite') await rewriteColumn(db, { ...target, converter: secret({ acceptPlaintext: true }) });
    else await convertColumn(db, { ...toNames, from: c.text(), to: secret() });
    const bytes = [file, ...(mode === 'wal' ? [`${file}-wal`] : [])].map((path) => readFileSync(path, 'latin1'));
    expect([...bytes, ...logged].join().match(/SSN!\d/g)?.length).toBeUndefined();
    expect(db.pragma('secure_delete', { simple: true })).toBe(0);
    expect(db.prepare('select idx from sqlite_stat1').pluck().all()).toEqual(['by_v']);
  });

  it.each([
    ['the same connection', ''],
    [
      'a trigger',
      "create trigger t after update on item when new.id = 1 begin update item set v = 'InTransit' where id = 2; end",
    ],
    [
      'a temporary trigger',
      "create temp trigger t after update on ITEM when new.id = 1 begin update item set v = 'InTransit' where id = 2; end",
    ],
  ])('loses no write that %s makes inside a batch', async (_, trigger) => {
    await createItems(database, 'text', "'PAID'", "'PAID'");
    await database.exec(trigger);
    const decode = (model: any) => {
      if (!trigger) database.client.exec("update item set v = 'InTransit' where id = 2");
      return model;
    };
    const converter = c.converter(status, { encode: (model: any) => model, decode });
    expect(await rewriteColumn(database.client, { ...target, converter })).toEqual({ rows: 2, changed: 1 });
    expect(await database.texts('item', 'v')).toEqual(['Paid', 'InTransit']);
  });

  it('changes nothing if the table would fail the integrity check', async () => {
    await database.exec(`create table item (id integer primary key, v integer, n check (n > 0));
      pragma ignore_check_constraints = on; insert into item values (1, 1, 0); pragma ignore_check_constraints = off`);
    expect((await rejectionOf(() => convertColumn(database.client, toNames))).message).toContain('integrity check');
    expect(await database.stored('item', 'v')).toEqual(['1']);
  });
});
