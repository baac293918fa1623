import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { auditColumn, convertColumn, convertColumnSql, rewriteColumn, rewriteDatabase } from 'orm-converters/migrate';
import { connectionOf, converted } from 'orm-converters/typeorm';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import pg from 'pg';
import postgres4 from 'postgres';
import postgres3 from 'postgres-3';
import { describe, expect, it } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Status, status } from '../support/domain.js';
import { rejectionOf } from '../support/failure.js';
import { newRing } from '../support/keys.js';
import { asNumber, createItems, toNames } from '../support/migrations.js';
import { entity, openItems, openTypeorm } from '../support/typeorm.js';

const database = useDatabase('postgres');
const target = { table: 'item', column: 'v', converter: status };
const secret = encrypted(c.text(), { keyring: newRing, acceptPlaintext: true });
const texts = () => database.texts('item', 'v');
// It has no list of values, so each row goes through JavaScript.
const byRow = c.converter(asNumber, { encode: (model: Status) => model, decode: (model) => model });

function openPool(options: pg.PoolConfig = {}) {
  const pool = new pg.Pool({ connectionString: database.url, max: 1, ...options }).on('error', () => {});
  database.afterTest(() => pool.end());
  return pool;
}

async function until(sql: string) {
  const pool = openPool();
  while ((await pool.query(sql)).rowCount === 0) await sleep(5);
}
const someoneWaits = () =>
  until("select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'");
const cutOthers = () =>
  database.exec(
    'select pg_terminate_backend(pid, 1000) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()',
  );

describe('under row-level security', () => {
  async function openAsRole(policy: string) {
    const role = `role_${randomUUID().slice(0, 8)}`;
    await createItems(database, 'text', "'Paid'", "'PAID'");
    await database.exec(`create role ${role}; grant usage on schema public to ${role}; alter table item owner to ${role};
      alter table item enable row level security, force row level security; ${policy}`);
    database.afterTest(() => database.exec(`drop owned by ${role}; drop role ${role}`));
    return openPool({ options: `-c role=${role}` });
  }

  it.each([
    '',
    'create policy own on item using (id = 1)',
    'create policy everyone on item using (true); create policy own on item as restrictive using (id = 1)',
    'create policy other on item to pg_monitor using (true)',
  ])('refuses every helper (%s)', async (policy) => {
    const pool = await openAsRole(policy);
    for (const helper of [
      () => auditColumn(pool, target),
      () => rewriteColumn(pool, target),
      () => convertColumn(pool, { ...toNames, from: status, to: asNumber, dryRun: true }),
    ]) {
      expect((await rejectionOf(helper)).message).toContain('row-level security');
    }
    expect(await auditColumn(database.client, target)).toMatchObject({ rows: 2, outdated: 1 });
  });

  it('audits under a policy for reading alone, which is not enough to rewrite', async () => {
    const pool = await openAsRole('create policy readers on item for select using (true)');
    expect(await auditColumn(pool, target)).toMatchObject({ rows: 2, outdated: 1 });
    expect((await rejectionOf(() => rewriteColumn(pool, target))).message).toContain('row-level security');
  });

  it('works where the policy lets every row through, and notices one that changes midway', async () => {
    const pool = await openAsRole('create policy everyone on item using (true)');
    expect(await rewriteColumn(pool, target)).toEqual({ rows: 2, changed: 1 });
    const onProgress = ({ done }: any) => done && database.exec('alter policy everyone on item using (id = 1)');
    expect((await rejectionOf(() => auditColumn(pool, { ...target, batchSize: 1, onProgress }))).message).toContain(
      'row-level',
    );
  });
});

it('audits with a grant on just the key and the column', async () => {
  await createItems(database, 'text, other text', "'PAID'");
  await database.exec('grant usage on schema public to pg_monitor; grant select (id, v) on item to pg_monitor');
  expect(await auditColumn(openPool({ options: '-c role=pg_monitor' }), target)).toMatchObject({ outdated: 1 });
});

describe('when a connection fails', () => {
  it.each(['pool', 'TypeORM'])("keeps the application's next write after a time-out in a %s", async (kind) => {
    await createItems(database, 'integer', 1);
    const extra = { max: 1, query_timeout: 150 };
    const app: any = kind === 'pool' ? openPool(extra) : await openTypeorm(database, [], { extra, synchronize: false });
    await database.exec('begin; select from item');
    await expect(convertColumn(kind === 'pool' ? app : connectionOf(app), toNames)).rejects.toThrow(/timeout/);
    await database.exec('commit');
    await app.query('insert into item values (2, 2)');
    expect(await texts()).toEqual(['1', '2']);
  });

  it('ends a lone client that it cannot take out of its transaction', async () => {
    await createItems(database, 'integer', 1);
    const client = new pg.Client({ connectionString: database.url, query_timeout: 100 });
    await client.connect();
    await database.exec('begin; select from item');
    await expect(convertColumn(client, toNames)).rejects.toThrow(/timeout/);
    await database.exec('commit');
    await expect(client.query('insert into item values (2, 2)')).rejects.toThrow(/closed/);
  });

  it("rejects when TypeORM's connection is cut between two batches, and leaves its pool usable", async () => {
    await createItems(database, 'text', "'PAID'", "'PAID'");
    const dataSource = await openTypeorm(database, [], { extra: { max: 1 }, synchronize: false });
    const onProgress = ({ done }: any) => done === 1 && cutOthers();
    await expect(rewriteColumn(connectionOf(dataSource), { ...target, batchSize: 1, onProgress })).rejects.toThrow();
    expect(await rewriteColumn(connectionOf(dataSource), target)).toEqual({ rows: 2, changed: 1 });
  });

  const openJs = (connect: any) => () => {
    const sql = connect(database.url, { max: 1, onnotice() {} });
    database.afterTest(() => sql.end({ timeout: 0 }));
    return sql;
  };
  describe.each([
    ['pg', openPool],
    ['postgres.js 3', openJs(postgres3)],
    ['postgres.js 4', openJs(postgres4)],
  ])('%s', (name, open: () => any) => {
    const ask = (db: any) => (name === 'pg' ? db.query('select 1') : db.unsafe('select 1'));

    it('rejects when it is cut between two statements of a conversion', async () => {
      await createItems(database, 'integer', 1, 2);
      const db = open();
      const onProgress = ({ done }: any) => done === 1 && cutOthers().then(() => sleep(20));
      await expect(convertColumn(db, { ...toNames, from: byRow, batchSize: 1, onProgress })).rejects.toThrow();
      await ask(db);
      expect(await texts()).toEqual(['1', '2']);
    });

    it('rejects when it is cut while a rewrite waits', async () => {
      await createItems(database, 'text', "'PAID'");
      const db = open();
      await database.exec('begin; select from item for update');
      const rewriting = expect(rewriteColumn(db, target)).rejects.toThrow();
      await someoneWaits();
      await cutOthers();
      await rewriting;
      await database.exec('commit');
      await ask(db).catch(() => {}); // postgres.js 3 reports the old failure once more after it has reconnected
      expect(await rewriteColumn(db, target)).toEqual({ rows: 1, changed: 1 });
    });
  });
});

describe('beside other transactions', () => {
  it.each(['read\\ committed', 'repeatable\\ read', 'serializable'])(
    'holds no row while it waits for another (%s)',
    async (level) => {
      await createItems(database, 'text, n integer', "'PAID'", "'PAID'", "'PAID'");
      await database.exec("begin; update item set n = 1, v = 'PENDING' where id = 2");
      const rewriting = rewriteColumn(openPool({ options: `-c default_transaction_isolation=${level}` }), target);
      await someoneWaits();
      await database.exec("set local lock_timeout = '200ms'; update item set n = 1 where id <> 2; commit");
      expect(await rewriting).toEqual({ rows: 3, changed: 3 });
      expect(await database.column('select v || n from item order by id')).toEqual(['Paid1', 'Pending1', 'Paid1']);
    },
  );

  it('gives way when a trigger would wait', async () => {
    await createItems(database, 'text', "'PAID'");
    await database.exec(`create table total as select 0 as n;
      create function tally() returns trigger language plpgsql as 'begin update total set n = n + 1; return new; end';
      create trigger tally before update on item for each row execute function tally()`);
    await database.exec('begin; update total set n = 10');
    const rewriting = rewriteColumn(openPool(), target);
    await someoneWaits();
    await database.exec("set local lock_timeout = '900ms'; update item set id = id; commit");
    expect(await rewriting).toEqual({ rows: 1, changed: 1 });
    expect(await database.column('select n from total')).toEqual([12]);
  });

  it('gives up on a locked row after lockTimeout, and leaves the settings as they were', async () => {
    await createItems(database, 'text', "'PAID'", "'PAID'");
    const pool = openPool();
    await database.exec('begin; select from item where id = 1 for update');
    await expect(rewriteColumn(pool, { ...target, lockTimeout: 30 })).rejects.toMatchObject({ code: '55P03' });
    expect(await texts()).toEqual(['PAID', 'Paid']);
    expect((await pool.query('show lock_timeout')).rows).toEqual([{ lock_timeout: '0' }]);
    await rewriteColumn(database.client, target);
    expect(await database.column('show lock_timeout')).toEqual(['0']);
  });

  it('audits a table without a key as of one moment, while its rows move', async () => {
    await database.exec("create table item as select n as id, 'PAID' as v from generate_series(1, 6) n");
    const onProgress = () => database.exec('update item set id = id + 1');
    expect(await auditColumn(openPool(), { ...target, batchSize: 2, onProgress })).toMatchObject({
      rows: 6,
      outdated: 6,
    });
  });
});

describe('sees each row once', () => {
  const numbered = c.withLegacy(
    c.converter(c.text(), { encode: (n: number) => `#${n}`, decode: (text) => Number(/^#(.*)/.exec(text)![1]) }),
    c.int(),
  );

  it('in partitions', async () => {
    await database.exec(`create table item (id integer primary key, v text) partition by list (id);
      create table one partition of item for values in (1); create table two partition of item for values in (2);
      insert into item values (1, '1'), (2, '2')`);
    expect(await rewriteColumn(database.client, { ...target, converter: numbered })).toEqual({ rows: 2, changed: 2 });
    expect(await texts()).toEqual(['#1', '#2']);
  });

  it('in tables that inherit, and share ids', async () => {
    await database.exec(`create table item (id integer primary key, v text); create table old () inherits (item);
      insert into item values (1, '1'), (2, '2'); insert into old values (1, '3'), (1, '4'), (2, '2')`);
    const options = { ...target, converter: numbered, batchSize: 1 };
    expect(await auditColumn(database.client, options)).toMatchObject({ rows: 5, outdated: 5 });
    expect(await rewriteColumn(database.client, options)).toEqual({ rows: 5, changed: 5 });
    expect(await database.column('select tableoid::regclass::text || id || v from item order by 1')).toEqual([
      'item1#1',
      'item2#2',
      'old1#3',
      'old1#4',
      'old2#2',
    ]);
  });

  it.each([
    ['float8', '1 + n * 2.3e-16::float8', '-c extra_float_digits=0'],
    ['real', '1 + n * 1.2e-7::real', '-c extra_float_digits=-3'],
    ['timestamptz', "'2024-03-09'::timestamptz + n * interval '1 hour'", '-c datestyle=SQL -c timezone=Asia/Kolkata'],
  ])("with a %s key that the session's settings would change", async (type, value, options) => {
    await database.exec(
      `create table item (id ${type} primary key, v text); insert into item select ${value}, n from generate_series(1, 4) n`,
    );
    expect(await rewriteColumn(openPool({ options }), { ...target, converter: numbered, batchSize: 1 })).toEqual({
      rows: 4,
      changed: 4,
    });
    expect(await texts()).toEqual(['#1', '#2', '#3', '#4']);
  });

  it('or refuses a key that has no exact text', async () => {
    await database.exec(
      "create table item (id float8[] primary key, v text); insert into item values (array[0.1::float8 + 0.2::float8], 'Paid')",
    );
    const error = await rejectionOf(() => auditColumn(openPool({ options: '-c extra_float_digits=0' }), target));
    expect(error.message).toContain('does not read back');
  });
});

describe.each([
  ['convertColumn', (options: any) => convertColumn(database.client, options)],
  ['convertColumn by row', (options: any) => convertColumn(database.client, { ...options, from: byRow })],
  ['convertColumnSql', async (options: any) => database.exec(convertColumnSql('postgres', options))],
])('%s', (name, convert) => {
  const partitioned = `create table item (id integer, v integer default 0) partition by list (id);
    create table one partition of item for values in (1); create table two partition of item for values in (2);
    create table three partition of item for values in (3); insert into item values (1, 1), (2, 2);`;

  it.each(['table item', 'table two', 'all tables', 'table item with (publish_via_partition_root)'])(
    'refuses a publication for %s',
    async (what) => {
      await database.exec(`${partitioned} create publication feed for ${what}`);
      database.afterTest(() => database.exec('drop publication feed'));
      await expect(convert(toNames)).rejects.toThrow(/publication feed.*rewriteColumn/);
      expect(await texts()).toEqual(['1', '2']);
    },
  );

  it("keeps each partition's default, and gathers statistics", async () => {
    await database.exec(
      `${partitioned} alter table two alter v set default 2; alter table three alter v drop default; analyze item`,
    );
    await convert(toNames);
    expect(
      await database.column(
        "select concat(table_name, ' ', column_default) from information_schema.columns where column_name = 'v' order by 1",
      ),
    ).toEqual(["item 'Pending'::text", "one 'Pending'::text", 'three ', "two 'InTransit'::text"]);
    expect(await database.column("select tablename from pg_stats where attname = 'v' order by 1")).toEqual([
      'item',
      'one',
      'two',
    ]);
  });

  it('stores a backslash whatever standard_conforming_strings says', async () => {
    await createItems(database, 'integer default 1', 1);
    await database.exec('set standard_conforming_strings = off');
    database.afterTest(() => database.exec('reset standard_conforming_strings'));
    await convert({ ...toNames, to: c.enumAsString(Status, { names: { Paid: 'App\\Paid' } }) });
    await database.exec('insert into item (id) values (2)');
    expect(await texts()).toEqual(['App\\Paid', 'App\\Paid']);
    expect(await database.column('show standard_conforming_strings')).toEqual(['off']);
  });

  if (name === 'convertColumnSql') return;
  it("keeps the state of each partition's trigger", async () => {
    await database.exec(`${partitioned} create function nothing() returns trigger language plpgsql as 'begin return new; end';
      create trigger watch after update of v on item for each row execute function nothing();
      alter table item disable trigger watch; alter table two enable trigger watch; alter table three enable always trigger watch`);
    const states = () =>
      database.column(
        "select tgrelid::regclass::text || tgenabled::text from pg_trigger where tgname = 'watch' order by 1",
      );
    await convert(toNames);
    expect(await states()).toEqual(['itemD', 'oneD', 'threeA', 'twoO']);
  });
});

it.each(['on', 'off'])(
  "keeps a backslash in TypeORM's default and CHECK with standard_conforming_strings %s",
  async (setting) => {
    const v = converted(c.enumAsString(Status, { names: { Paid: 'App\\Paid' } }), {
      default: Status.Paid,
      check: true,
    });
    const bytes = converted(c.bytes(), { default: Uint8Array.of(1) });
    const { dataSource } = await openItems(
      database,
      { v, bytes },
      { extra: { options: `-c standard_conforming_strings=${setting}` } },
    );
    await database.exec('insert into item (id) values (1)');
    expect(await database.rows('select v, bytes::text from item')).toEqual([{ v: 'App\\Paid', bytes: '\\x01' }]);
    expect(await dataSource.pendingChanges()).toEqual([]);
  },
);

describe('while it encrypts', () => {
  it('sends no plaintext, and leaves none in the statistics', async () => {
    await createItems(database, 'text', "'078-05-1120'", "'078-05-1120'", "'219-09-9999'");
    await database.exec('create index on item (lower(v)); analyze item');
    const client = await openPool().connect();
    const sent: unknown[] = [];
    const watched = { query: (...args: [any, any]) => (sent.push(args), client.query(...args)) };
    expect(await rewriteColumn(watched, { ...target, converter: secret }).finally(() => client.release())).toEqual({
      rows: 3,
      changed: 3,
    });
    expect(JSON.stringify(sent)).not.toMatch(/078-05|219-09/);
    expect(
      JSON.stringify(await database.column("select s::text from pg_stats s where schemaname = 'public'")),
    ).not.toMatch(/078-05|219-09/);
  });

  it("shows no plaintext in the database's own errors", async () => {
    await database.exec(
      "create table item (id integer primary key, v text check (length(v) < 20), other text); insert into item values (1, 'a', '078-05-1120')",
    );
    const error = await rewriteColumn(database.client, { ...target, converter: secret }).catch((error) => error);
    expect(error.message).toContain('check constraint');
    expect(inspect(error)).not.toContain('078-05');
  });
});

describe.each<[string, (change: any) => Promise<unknown>]>([
  ['convertColumn', (change) => convertColumn(database.client, change)],
  ['convertColumnSql', async (change) => database.exec(convertColumnSql('postgres', change))],
])('what stands around a column, in %s', (_, convert) => {
  const toCapitals = { ...toNames, from: status, to: c.enumAsString(Status, { naming: 'UPPER_SNAKE_CASE' }) };

  it('keeps the collation', async () => {
    await createItems(database, 'text collate "POSIX"', "'Paid'");
    await convert(toCapitals);
    expect(await database.column('select pg_collation_for(v) from item')).toEqual(['"POSIX"']);
  });

  it("keeps an enum type's owner, grants and comment", async () => {
    await database.exec(`create type state as enum ('Pending', 'Paid', 'InTransit'); alter type state owner to pg_monitor;
      revoke usage on type state from public; grant usage on type state to pg_signal_backend; comment on type state is 'it''s'`);
    await createItems(database, 'state', "'Paid'");
    const attributes = () =>
      database.column(
        "select concat_ws(' ', typowner::regrole, typacl, obj_description(oid)) from pg_type where typname = 'state'",
      );
    const before = await attributes();
    await convert(toCapitals);
    expect([await texts(), await attributes()]).toEqual([['PAID'], before]);
  });

  it.each(['create unique index own on one (id) where v = 1', 'alter table one add constraint own check (v <> 2)'])(
    "refuses a partition's own condition: %s",
    async (condition) => {
      await database.exec(`create table item (id int primary key, v int) partition by range (id);
        create table one partition of item default; insert into item values (1, 1); ${condition}`);
      await expect(convert(toNames)).rejects.toThrow(/\bown\b/);
      expect(await texts()).toEqual(['1']);
    },
  );
});

it("converts a domain's default", async () => {
  await database.exec('create domain state as int default 1');
  await createItems(database, 'state', 1);
  const to = c.enumAsInt(Status, { numbers: { Pending: 1, Paid: 2, InTransit: 3 } });
  await convertColumn(database.client, { ...toNames, to, keepType: true });
  await database.exec('insert into item (id) values (2)');
  expect(await texts()).toEqual(['2', '2']);
});

it('widens an identity column', async () => {
  await database.exec(
    'create table item (id int primary key, v int generated always as identity); insert into item values (1)',
  );
  await convertColumn(database.client, { ...toNames, from: c.int(), to: c.safeInt() });
  expect([await database.columnType('item', 'v'), await texts()]).toEqual(['bigint', ['1']]);
});

it('rewrites no column that a foreign key to a partition points at', async () => {
  await database.exec(`create table item (id int primary key, v text) partition by range (id);
    create table one partition of item default; create unique index on one (v); insert into item values (1, 'PAID');
    create table other (v text references one (v) on update set null); insert into other values ('PAID')`);
  expect((await rejectionOf(() => rewriteColumn(database.client, target))).message).toContain('key column');
});

it("withholds a trigger's message where another column of the row is a secret", async () => {
  await createItems(database, "text, ssn text default 'hidden'", "'PAID'");
  await database.exec(`create function refuse() returns trigger language plpgsql as $$ begin raise 'locked: %', old; end $$;
    create trigger refuse before update on item for each row execute function refuse()`);
  const item = entity('item', { v: converted(status), ssn: converted(secret) });
  const dataSource = await openTypeorm(database, [item], { synchronize: false });
  const { message } = await rejectionOf(() => rewriteDatabase(dataSource));
  expect(message).toMatch(/item\.v: .*withheld/);
  expect(message).not.toContain('hidden');
});
