import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { auditColumn, convertColumn, rewriteColumn } from 'orm-converters/migrate';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { useDatabase } from '../../support/database.js';
import { status } from '../../support/domain.js';
import { newRing } from '../../support/keys.js';

const database = useDatabase('postgres');
const target = { table: 'item', column: 'v', batchSize: 50 };
const SERVERS = 3;
let pool: pg.Pool;
let stop = async () => {};

beforeAll(async () => {
  const { hostname, port, username, password, pathname } = new URL(database.url);
  const folder = mkdtempSync(join(tmpdir(), 'pgbouncer-'));
  chmodSync(folder, 0o777);
  // Round robin gives each transaction another server connection, as a busy pooler would.
  writeFileSync(
    join(folder, 'pgbouncer.ini'),
    `[databases]
app = host=${hostname} port=${port} user=${username} password=${password} dbname=${pathname.slice(1)}
[pgbouncer]
unix_socket_dir = ${folder}
listen_port = 6432
auth_type = any
pool_mode = transaction
default_pool_size = ${SERVERS}
server_round_robin = 1
`,
  );
  // PgBouncer does not run as root, and Debian puts it outside a user's PATH.
  const user = process.getuid?.() === 0 ? ['-u', 'nobody'] : [];
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const pooler = spawn('pgbouncer', [...user, join(folder, 'pgbouncer.ini')], { env });
  await new Promise((started, failed) => {
    let log = '';
    pooler.stderr.on('data', (text) => (log += text).includes('process up') && started(undefined));
    pooler.on('error', failed).on('exit', () => failed(new Error(log)));
  });
  pool = new pg.Pool({ host: folder, port: 6432, database: 'app', user: username });
  stop = async () => {
    await pool.end();
    pooler.kill();
    await once(pooler, 'exit');
    rmSync(folder, { recursive: true });
  };
  await leftBehind();
});
afterAll(() => stop());

/** Holds every server connection at once, and lists what each still has of ours. */
async function leftBehind() {
  const clients = await Promise.all(Array.from({ length: SERVERS }, () => pool.connect()));
  for (const client of clients) await client.query('begin');
  const sql = `select name from pg_cursors union all select relname from pg_class where relnamespace = pg_my_temp_schema()
    union all select name from pg_settings where source = 'session' and name in ('lock_timeout', 'extra_float_digits', 'bytea_output')`;
  const found = await Promise.all(clients.map((client) => client.query(sql)));
  for (const client of clients) await client.query('commit').finally(() => client.release());
  return found.flatMap(({ rows }) => rows);
}

const fill = () =>
  database.exec("create table item as select n as id, '1' as v, 0 as hits from generate_series(1, 500) n");

it('audits a table without a key, also when it is stopped', async () => {
  await fill();
  expect(await auditColumn(pool, { ...target, converter: status })).toMatchObject({ rows: 500, outdated: 500 });
  const onProgress = ({ done }: any) => done && Promise.reject(new Error('enough'));
  await expect(auditColumn(pool, { ...target, converter: status, onProgress })).rejects.toThrow('enough');
  expect(await leftBehind()).toEqual([]);
});

it('converts a column', async () => {
  await fill();
  const change = { ...target, from: c.text(), to: encrypted(c.text(), { keyring: newRing }), lockTimeout: 1000 };
  for (const dryRun of [true, false])
    expect(await convertColumn(pool, { ...change, dryRun })).toEqual({ rows: 500, changed: 500 });
  expect(await leftBehind()).toEqual([]);
});

it.each([undefined, 5000])('rewrites beside a writer (lockTimeout: %s)', async (lockTimeout) => {
  await fill();
  await database.exec('alter table item add primary key (id)');
  let [isDone, writes] = [false, 0];
  const writing = (async () => {
    for (; !isDone; writes++) await pool.query('update item set hits = hits + 1 where id % 10 = $1', [writes % 10]);
  })();
  const counts = await rewriteColumn(pool, { ...target, converter: status, lockTimeout }).finally(
    () => (isDone = true),
  );
  await writing;
  expect(counts).toEqual({ rows: 500, changed: 500 });
  expect(await database.rows('select v, sum(hits)::int as hits from item group by v')).toEqual([
    { v: 'Paid', hits: writes * 50 },
  ]);
  expect(await leftBehind()).toEqual([]);
});
