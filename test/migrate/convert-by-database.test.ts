import * as c from 'orm-converters';
import { convertColumn } from 'orm-converters/migrate';
import pg from 'pg';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { money, Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { asNumber, createItems, pipedMoney, stateOf, toNames } from '../support/migrations.js';
import { createProject } from '../support/project.js';

const toJson = { ...toNames, from: pipedMoney, to: money };

onEachDatabase((database) => {
  it('leaves the table as it was when the process is killed between writing and committing', async () => {
    await createItems(database, 'integer default 1', 0, 1, 2);
    const before = await stateOf(database);
    const project = createProject({
      'migrate.js': `
        const c = require('orm-converters');
        const url = ${JSON.stringify(database.url)};
        const [db, method] = ${database.by({ postgres: "[new (require('pg').Client)(url), 'query']", sqlite: "[require('better-sqlite3')(url), 'prepare']" })};
        const original = db[method];
        db[method] = (sql, ...rest) => (sql === 'COMMIT' ? process.kill(process.pid, 'SIGKILL') : original.call(db, sql, ...rest));
        const Status = { Pending: 0, Paid: 1, InTransit: 2 };
        Promise.resolve(db.connect?.()).then(() =>
          require('orm-converters/migrate').convertColumn(db, { table: 'item', column: 'v', from: c.enumAsInt(Status), to: c.enumAsString(Status) }));`,
    });
    expect(await project.node('migrate.js')).toEqual({ code: 'SIGKILL', output: '' });
    expect(await stateOf(database)).toEqual(before);
    expect(await convertColumn(database.client, toNames)).toEqual({ rows: 3, changed: 3 });
  });
});

onEachDatabase(
  (database) => {
    const convert = (options: object = {}) => convertColumn<any>(database.client, { ...toNames, ...options });
    const labels = () => database.column('select enumlabel from pg_enum order by enumsortorder');
    const openPool = () => {
      const pool = new pg.Pool({ connectionString: database.url, application_name: 'migration' }).on('error', () => {});
      database.afterTest(() => pool.end());
      return pool;
    };

    it('leaves the table as it was when the connection is cut', async () => {
      await createItems(database, 'text', ...Array(400).fill("'1.00|PHP'"));
      const [before, pool] = [await stateOf(database), openPool()];
      const cut =
        "select pg_terminate_backend(pid) from pg_stat_activity where application_name = 'migration' and datname = current_database()";
      const onProgress = ({ done }: any) => void (done === 1 && database.exec(cut));
      await expect(convertColumn(pool, { ...toJson, batchSize: 1, onProgress })).rejects.toThrow(
        /terminat|connection/i,
      );
      expect(await stateOf(database)).toEqual(before);
      expect(await convertColumn(pool, toJson)).toEqual({ rows: 400, changed: 400 });
      expect(pool.idleCount).toBe(pool.totalCount);
    });

    it('waits for a writer before it reads, and converts what that wrote', async () => {
      await createItems(database, 'integer', 1);
      await database.exec('begin; insert into item values (2, 2)');
      const converting = convertColumn(openPool(), toNames);
      await expect
        .poll(() => database.column("select mode from pg_locks where not granted and relation = 'item'::regclass"), {
          timeout: 60_000,
        })
        .toHaveLength(1);
      await database.exec('commit');
      expect(await converting).toEqual({ rows: 2, changed: 2 });
      expect(await database.texts('item', 'v')).toEqual(['Paid', 'InTransit']);
    });

    it('gives up on a lock after lockTimeout, and restores the setting', async () => {
      await createItems(database, 'integer', 1);
      await database.exec('begin; select from item');
      await expect(convertColumn(openPool(), { ...toNames, lockTimeout: 20 })).rejects.toThrow(/lock timeout/);
      await convert({ lockTimeout: 20 });
      expect(await database.column('show lock_timeout')).toEqual(['0']);
    });

    it('replaces a native enum under its name, and drops one that is left unused', async () => {
      await database.exec(`create type "my.state" as enum ('Pending', 'Paid', 'InTransit')`);
      await createItems(database, `"my.state" default 'Paid'`, "'InTransit'");
      const renamed = c.enumAsString(Status, { naming: 'snake_case' });
      await database.exec('create table other (v "my.state")');
      expect((await rejectionOf(() => convert({ from: status, to: renamed }))).message).toContain('table other');
      await database.exec('drop table other');
      await convert({ from: status, to: renamed });
      await database.exec('insert into item (id) values (2)');
      expect(await database.texts('item', 'v')).toEqual(['in_transit', 'paid']);
      expect([await database.columnType('item', 'v'), await labels()]).toEqual([
        '"my.state"',
        ['pending', 'paid', 'in_transit'],
      ]);
      await convert({ from: renamed, to: asNumber });
      expect([await database.texts('item', 'v'), await labels()]).toEqual([['2', '1'], []]);
    });

    it('never freezes a default of the present moment', async () => {
      await createItems(database, "timestamptz default ('now'::text)::timestamp(3) with time zone");
      expect((await rejectionOf(() => convert({ from: c.timestamp(), to: c.dateAsString() }))).message).toContain(
        'the default',
      );
      await convert({ from: c.timestamp(), to: c.timestamp() });
      expect((await stateOf(database)).schema.join()).toContain("'now'");
    });

    it("keeps every digit of a float, whatever the session's setting", async () => {
      await createItems(database, 'double precision', 0.1 + 0.2);
      await database.exec('begin; set local extra_float_digits = 0');
      await convert({ from: c.float(), to: c.numberAsString() });
      expect(await database.texts('item', 'v')).toEqual(['0.30000000000000004']);
    });

    it('converts the items of an array', async () => {
      await createItems(database, "integer[] default '{1}'", "'{0,NULL,2}'", "'{}'");
      expect(await convert()).toEqual({ rows: 2, changed: 1 });
      await database.exec('insert into item (id) values (3)');
      expect(await database.texts('item', 'v')).toEqual(['{Pending,NULL,InTransit}', '{}', '{Paid}']);
    });

    it('converts each partition, where rows share their places', async () => {
      await database.exec(`
        create table item (id integer, v text) partition by list (id);
        create table one partition of item for values in (1); create table two partition of item for values in (2);
        insert into item values (1, '1.00|PHP'), (2, '2.00|PHP')`);
      await convert(toJson);
      expect(await database.column("select v ->> 'amount' from item order by id")).toEqual(['1.00', '2.00']);
    });

    it('keeps a collation, a disabled trigger and a sequence', async () => {
      await database.exec(`
        create table item (id serial, v text collate "POSIX"); insert into item (v) values ('Paid');
        create trigger off before update of v on item for each row execute function suppress_redundant_updates_trigger();
        alter table item disable trigger off`);
      await convert({ from: status, to: c.enumAsString(Status, { naming: 'snake_case' }) });
      await convert({ column: 'id', from: c.int(), to: c.safeInt() });
      await database.exec("insert into item (v) values ('pending')");
      expect(await database.rows('select id, collation for (v) from item order by id')).toEqual(
        ['1', '2'].map((id) => ({ id, pg_collation_for: '"POSIX"' })),
      );
      expect(await database.column("select tgenabled from pg_trigger where tgname = 'off'")).toEqual(['D']);
    });
  },
  ['postgres'],
);

onEachDatabase(
  (database) => {
    it.each([
      'create table item (id integer primary key, v integer unique) strict',
      "create table item (id integer, 'v' int not null default -0, primary key (id)) without rowid",
      'create table item (id, rowid text, [v] /* ) */ unique default(0)) -- v',
      'create table item (id integer primary key autoincrement,\n`V` unsigned big int (5, 0) constraint "d" default 0)',
    ])('edits %s soundly', async (sql) => {
      await database.exec(`${sql}\n; insert into item (id, v) values (1, 2), (2, 1)`);
      await convertColumn(database.client, toNames);
      expect(await database.stored('item', 'v')).toEqual(["'InTransit'", "'Paid'"]);
      await convertColumn(database.client, { ...toNames, from: status, to: asNumber });
      expect(await database.stored('item', 'v')).toEqual(['2', '1']);
      expect(await database.column('pragma integrity_check')).toEqual(['ok']);
    });

    it('converts rows that are older than their column, and puts the guard back', async () => {
      await database.exec(`create table item (id integer primary key); insert into item values (1);
        alter table item add v integer default 2; create index by_v on item (v)`);
      await convertColumn(database.client, toNames);
      expect(await database.column("select id from item where v = 'InTransit'")).toEqual([1]);
      expect(await database.column('pragma integrity_check')).toEqual(['ok']);
      await expect(database.exec("pragma writable_schema = on; update sqlite_master set sql = ''")).rejects.toThrow(
        'may not be modified',
      );
    });

    it('refuses text that is not UTF-8, and takes a default in double quotes', async () => {
      await createItems(database, 'text default "Paid"', "cast(x'636166e9' as text)", "'\ufffd'");
      const options = { ...toNames, from: c.text(), to: c.json<string>() };
      expect((await rejectionOf(() => convertColumn(database.client, options))).message).toContain('id = 1');
      await database.exec('delete from item where id = 1');
      await convertColumn(database.client, options);
      await database.exec('insert into item (id) values (3)');
      expect(await database.texts('item', 'v')).toEqual(['"\ufffd"', '"Paid"']);
    });

    it('refuses the row id', async () => {
      await createItems(database, 'integer', 1);
      expect((await rejectionOf(() => convertColumn(database.client, { ...toNames, column: 'id' }))).message).toContain(
        'primary key',
      );
    });
  },
  ['sqlite'],
);
