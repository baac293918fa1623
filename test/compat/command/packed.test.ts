import { execFileSync, fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startCommand } from '../../support/command.js';
import { onEachDatabase, useDatabase } from '../../support/database.js';
import { dataSourceOptions } from '../../support/typeorm.js';

const root = mkdtempSync(join(tmpdir(), 'orm-converters-packed-'));
let tarball = '';
beforeAll(() => {
  execFileSync('npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', root], { stdio: 'pipe' });
  tarball = join(root, readdirSync(root)[0]!);
});
afterAll(() => rmSync(root, { recursive: true }));

/** An application outside the checkout, with the packed library and only these other packages. */
function application(files: Record<string, string>, packages: string[]) {
  const folder = mkdtempSync(join(root, 'application-'));
  const library = join(folder, 'node_modules/orm-converters');
  mkdirSync(library, { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '-C', library, '--strip-components=1']);
  for (const path of packages) symlinkSync(resolve(path), join(folder, 'node_modules', path.split('/').at(-1)!));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

const PEERS = ['typeorm', 'drizzle-orm', 'pg', 'better-sqlite3'].map((name) => `node_modules/${name}`);
const ROWS = 3000;

const DATA_SOURCE = `
  import * as c from 'orm-converters';
  import { encrypted, keyring } from 'orm-converters/encryption';
  import { converted, withConverters } from 'orm-converters/typeorm';
  import { DataSource, EntitySchema } from 'typeorm';
  const keys = keyring(() => JSON.parse(process.env.KEYS));
  const secret = (context, deterministic) => encrypted(c.text(), { keyring: keys, context, deterministic });
  const table = (name, columns) => new EntitySchema({ name, columns: { id: { type: 'integer', primary: true }, ...columns } });
  const entities = [
    table('users', { ssn: converted(secret('users.ssn', true), { unique: true }), visits: { type: 'integer' } }),
    table('cards', { card: converted(c.object({ number: secret('cards.number'), label: c.text() })) }),
  ];
  export default withConverters(new DataSource({ ...JSON.parse(process.env.OPTIONS), entities, synchronize: true }));`;

// It writes until it is told to stop, and then checks every row against what it wrote.
const APPLICATION = `
  import assert from 'node:assert/strict';
  import dataSource from './data-source.mjs';
  await dataSource.initialize();
  const [users, cards] = ['users', 'cards'].map((name) => dataSource.getRepository(name));
  if ((await users.count()) === 0) {
    for (let first = 0; first < ${ROWS}; first += 200) {
      const ids = Array.from({ length: 200 }, (_, index) => first + index);
      await users.insert(ids.map((id) => ({ id, ssn: 'SECRET-' + id, visits: 0 })));
      await cards.insert(ids.map((id) => ({ id, card: { number: 'SECRET-' + id, label: 'new' } })));
    }
  }
  const read = () => Promise.all([users, cards].map((table) => table.find({ order: { id: 'ASC' } })));
  const expected = await read();
  let [isStopped, writes] = [false, 0];
  process.once('message', () => (isStopped = true)).send('writing');
  for (; !isStopped; writes++) {
    const [a, b] = [7919, 104729].map((prime) => (writes * prime) % ${ROWS});
    await dataSource.transaction(async (manager) => {
      for (const id of [a, b]) await manager.update('users', { id }, { visits: ++expected[0][id].visits });
      expected[1][a].card = { number: 'SECRET-' + process.pid + '-' + writes, label: 'changed' };
      await manager.update('cards', { id: a }, { card: expected[1][a].card });
    });
    assert.equal((await users.findOneByOrFail({ ssn: 'SECRET-' + b })).id, b);
    await new Promise((resume) => setTimeout(resume, 1));
  }
  assert.deepEqual(await read(), expected);
  assert.ok(writes > 0);
  await dataSource.destroy();
  process.disconnect();`;

onEachDatabase((database) => {
  it("rotates a key by the manual's steps, while the application writes", async () => {
    const folder = application({ 'data-source.mjs': DATA_SOURCE, 'application.mjs': APPLICATION }, PEERS);
    const [k1, k2] = [1, 2].map(() => randomBytes(32).toString('base64'));
    let env = {};
    const deploy = async (active: string, keys: object, meanwhile: () => Promise<void>) => {
      env = { KEYS: JSON.stringify({ active, keys }), OPTIONS: JSON.stringify(dataSourceOptions(database)) };
      const child = fork('application.mjs', { cwd: folder, env: { ...process.env, ...env }, execArgv: [] });
      onTestFinished(() => void child.kill());
      const exit = once(child, 'exit');
      await Promise.race([once(child, 'message'), exit]);
      await meanwhile();
      child.send('stop');
      expect(await exit).toEqual([0, null]);
    };
    const expectStatus = async (status: number, ...args: string[]) => {
      const ending = await startCommand(folder, [...args, 'data-source.mjs'], env).ended;
      expect(ending).toMatchObject({ status, stderr: '' });
      expect(ending.stdout).not.toContain('SECRET');
    };

    await deploy('k1', { k1, k2 }, () => expectStatus(0, 'audit'));
    await deploy('k2', { k1, k2 }, async () => {
      await expectStatus(1, 'audit');
      await expectStatus(0, 'rewrite', '--batch-size', '500');
      await expectStatus(0, 'audit');
    });
    await deploy('k2', { k2 }, () => expectStatus(0, 'audit'));
    const stored = [...(await database.texts('users', 'ssn')), ...(await database.texts('cards', 'card'))];
    expect(stored.filter((text) => text.includes('~oc1~k2~'))).toHaveLength(2 * ROWS);
  });
});

describe.each(['commonjs', 'module'])('TypeScript in a %s project', (type) => {
  const database = useDatabase('sqlite');
  const audit = async (loaders: string[], emitDecoratorMetadata = false, file = 'data-source.ts') => {
    await database.exec("create table item (id integer primary key, v text); insert into item values (1, 'Paid')");
    const compilerOptions = {
      module: 'nodenext',
      skipLibCheck: true,
      strict: true,
      experimentalDecorators: true,
      emitDecoratorMetadata,
    };
    const files = {
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'db.ts': `
        import { drizzle } from 'drizzle-orm/better-sqlite3';
        import { sqliteTable } from 'drizzle-orm/sqlite-core';
        import * as c from 'orm-converters';
        import { converted } from 'orm-converters/drizzle/sqlite';
        enum Status { Pending, Paid }
        export const items = sqliteTable('item', { v: converted(c.enumAsString(Status)) });
        export const db = drizzle(${JSON.stringify(database.url)});`,
      'data-source.ts': `
        import * as c from 'orm-converters';
        import { ConvertedColumn, withConverters } from 'orm-converters/typeorm';
        import { DataSource, Entity, PrimaryColumn } from 'typeorm';
        enum Status { Pending, Paid }
        @Entity('item') class Item {
          @PrimaryColumn(${emitDecoratorMetadata ? '' : "'integer'"}) id!: number;
          @ConvertedColumn(c.enumAsString(Status)) v!: Status;
        }
        export default withConverters(new DataSource({ type: 'better-sqlite3', database: ${JSON.stringify(database.url)}, entities: [Item] }));`,
    };
    return startCommand(application(files, [...PEERS, ...loaders]), ['audit', file]).ended;
  };
  const clean = {
    status: 0,
    stdout: expect.stringContaining('No problems in 1 column.'),
    stderr: expect.not.stringContaining('Could not'),
  };

  it('loads through tsx', async () => expect(await audit(['node_modules/tsx'])).toMatchObject(clean));

  // It cannot compile TypeORM's decorators.
  it('loads through jiti', async () =>
    expect(await audit(['test/compat/node_modules/jiti'], false, 'db.ts')).toMatchObject(clean));

  it('prefers ts-node where decorator metadata is needed', async () => {
    const loaders = ['node_modules/tsx', 'node_modules/typescript', 'test/compat/node_modules/ts-node'];
    expect(await audit(loaders, true)).toMatchObject(clean);
  });

  it('says what to install', async () => {
    expect(await audit([])).toMatchObject({ status: 2, stderr: expect.stringContaining('npm install --save-dev tsx') });
  });
});
