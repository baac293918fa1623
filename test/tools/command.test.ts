import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { startCommand } from '../support/command.js';
import { useDatabase } from '../support/database.js';
import { createItems } from '../support/migrations.js';
import { createProject } from '../support/project.js';

const database = useDatabase('sqlite');

const typeorm = (ending: string) => `
  import * as c from 'orm-converters';
  import { converted, withConverters } from 'orm-converters/typeorm';
  import { DataSource, EntitySchema } from 'typeorm';
  const columns = { id: { type: 'integer', primary: true }, v: converted(c.enumAsString({ Pending: 0, Paid: 1 })) };
  const entities = ['item', 'other'].map((name) => new EntitySchema({ name, columns }));
  class Wreck1798000000000 { up(runner) { return runner.query('drop table item'); } }
  const options = { synchronize: true, dropSchema: true, migrationsRun: true, migrations: [Wreck1798000000000], logging: true };
  const dataSource = withConverters(new DataSource({ type: 'better-sqlite3', database: ${JSON.stringify(database.url)}, entities, ...options }));
  console.log('loaded');
  ${ending}`;

const drizzle = () => `
  import { drizzle } from 'drizzle-orm/better-sqlite3';
  import { sqliteTable } from 'drizzle-orm/sqlite-core';
  import * as c from 'orm-converters';
  import { converted } from 'orm-converters/drizzle/sqlite';
  enum Status { Pending, Paid }
  export const items = sqliteTable('item', { v: converted(c.enumAsString(Status)) });
  export const db = drizzle(${JSON.stringify(database.url)});
  setInterval(() => {}, 1000);`;

it('audits and rewrites a DataSource, and never changes its schema', async () => {
  await createItems(database, 'text', "'1'", "'Paid'");
  const { folder } = createProject({
    'plain.mjs': typeorm('export default dataSource;'),
    'started.mjs': typeorm('await dataSource.initialize(); await dataSource.synchronize(true); export { dataSource };'),
  });
  const run = (...args: string[]) => startCommand(folder, args).ended;

  const audit = await run('audit', 'started.mjs', '--json');
  expect(audit.status).toBe(1);
  expect(JSON.parse(audit.stdout)).toMatchObject({
    ok: false,
    columns: [
      { table: 'item', column: 'v', problems: [{ kind: 'outdated' }] },
      { table: 'other', column: 'v', problems: [{ kind: 'missing' }] },
    ],
  });
  const dry = await run('rewrite', 'plain.mjs', '--table', 'item', '--dry-run');
  expect(dry).toMatchObject({
    status: 0,
    stdout: 'Table  Column  Rows  To rewrite\nitem   v       2     1\n\nWould rewrite 1 value. Nothing was written.\n',
  });
  expect(await database.texts('item', 'v')).toEqual(['1', 'Paid']);
  expect(await run('rewrite', 'plain.mjs')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('other.v: Found no such table'),
  });
  expect(await database.texts('item', 'v')).toEqual(['Paid', 'Paid']);
  expect(await database.column('select name from sqlite_master')).toEqual(['item']);
});

it('loads TypeScript, stops at Ctrl-C, and carries on', async () => {
  await createItems(database, 'text', ...Array(6).fill("'1'"));
  const { folder } = createProject({ 'db.ts': drizzle() });
  const { child, ended } = startCommand(folder, ['rewrite', 'db.ts', '--batch-size', '2', '--pause', '250']);
  while (child.exitCode === null && (await database.texts('item', 'v'))[0] === '1') await sleep(5);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringContaining('carry on') });
  const left = (await database.texts('item', 'v')).filter((text) => text === '1').length;
  expect(left).toBeGreaterThan(0);
  const { status, stdout } = await startCommand(folder, ['rewrite', 'db.ts', '--json']).ended;
  expect([status, JSON.parse(stdout).columns]).toEqual([0, [{ table: 'item', column: 'v', rows: 6, changed: left }]]);
});

it('answers --help with 0, and a wrong call with 2', async () => {
  const { folder } = createProject({
    'empty.js': '',
    'exits.js': 'process.exit(0)',
    'broken.js': 'throw new Error("no secrets")',
  });
  expect(await startCommand(folder, ['--help']).ended).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('--dry-run'),
  });
  const calls = {
    '': 'no command',
    'repair empty.js': 'the command "repair"',
    audit: 'no module',
    'rewrite empty.js --dryrun': "'--dryrun'",
    'audit empty.js --pause soon': 'a whole number',
    'audit absent.js': 'no file',
    'audit empty.js': 'no DataSource or Drizzle db',
    'audit exits.js': 'Nothing was checked',
    'audit broken.js': 'no secrets',
  };
  const checks = Object.entries(calls).map(async ([call, complaint]) => {
    const ending = await startCommand(folder, call.split(' ').filter(Boolean)).ended;
    expect(ending).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(complaint) });
  });
  await Promise.all(checks);
});
