// Checks the package as users get it: packed, installed outside the checkout, and loaded in both module formats.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const folder = mkdtempSync(join(tmpdir(), 'orm-converters-package-'));
const run = (command, args, cwd = '.') =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const tool = (name, args, cwd) => run(resolve('node_modules/.bin', name), args, cwd);

/** An application with the packed library. Its peers are links, so that no native addon is compiled again. */
function application(name, tarball, type, peers) {
  const root = join(folder, name);
  mkdirSync(root);
  writeFileSync(join(root, 'package.json'), JSON.stringify({ name, type }));
  run('npm', ['install', tarball], root);
  const installed = readdirSync(join(root, 'node_modules')).filter((entry) => !entry.startsWith('.'));
  assert.deepEqual(installed, ['orm-converters'], 'The library must install nothing else.');
  for (const peer of peers) symlinkSync(resolve('node_modules', peer), join(root, 'node_modules', peer));
  return root;
}

function checkExample(tarball, type) {
  const root = application(`shop-${type}`, tarball, type, ['typeorm', 'drizzle-orm', 'better-sqlite3', '@types']);
  cpSync('examples/shop', root, { recursive: true });
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    module: 'nodenext',
    types: ['node'],
    experimentalDecorators: true,
  };
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  tool('tsc', [], root);
  assert.match(run('node', ['main.js'], root), /\{"amount":"100.50","currency":"PHP"\}.*Money\(100.50 PHP\)/);
}

function checkEntryPoints(tarball, peer, entryPoints) {
  const root = application(`only-${peer ?? 'core'}`, tarball, 'commonjs', peer ? [peer] : []);
  for (const entryPoint of entryPoints) {
    run('node', ['-e', `require('orm-converters${entryPoint}'); import('orm-converters${entryPoint}')`], root);
  }
  return root;
}

const DRIZZLE_MODULE = `
  import { drizzle } from 'drizzle-orm/better-sqlite3';
  import { sqliteTable } from 'drizzle-orm/sqlite-core';
  import * as c from 'orm-converters';
  import { converted } from 'orm-converters/drizzle/sqlite';
  export const orders = sqliteTable('orders', { status: converted(c.enumAsString({ Pending: 0, Paid: 1 })) });
  export const db = drizzle('shop.db');
  db.$client.exec("create table if not exists orders as select '1' as status");`;

/** Through the link that npm makes, which needs the file's first line and its mode. */
function checkCommand(tarball) {
  const root = application('command', tarball, 'module', ['drizzle-orm', 'better-sqlite3']);
  writeFileSync(join(root, 'db.js'), DRIZZLE_MODULE);
  const command = (...args) => run(join(root, 'node_modules/.bin/orm-converters'), args, root);
  assert.match(command('--help'), /^Usage: orm-converters/);
  assert.throws(() => command('audit', 'db.js'), { status: 1, stdout: /orders +status +outdated/ });
  assert.match(command('rewrite', 'db.js'), /Rewrote 1 value/);
  assert.match(command('audit', 'db.js'), /No problems/);
}

const ACROSS_FORMATS = `
  const assert = require('node:assert/strict');
  const cjs = require('orm-converters');
  import('orm-converters').then((esm) => {
    assert.notEqual(esm.ConversionError, cjs.ConversionError);
    const list = esm.object({ ids: cjs.array(esm.withFallback(cjs.bytes(), () => 'unreadable')), n: cjs.int() });
    assert.deepEqual(list.decode({ ids: ['%'], n: 1 }).ids, ['unreadable']);
    assert.throws(() => list.encode({ ids: [], n: 0.5 }), (e) => e instanceof cjs.ConversionError && e.path === 'n');
    const unknown = cjs.enumAsString(['a'], { unknown: 'preserve' }).decode('b');
    assert.equal(esm.enumAsString(['a'], { unknown: 'preserve' }).encode(unknown), 'b');
  });`;

try {
  run('npm', ['pack', '--silent', '--pack-destination', folder]);
  const tarball = join(folder, readdirSync(folder)[0]);
  console.log(tool('publint', ['run', '--strict', tarball]));
  console.log(tool('attw', [tarball, '--format', 'ascii']));
  checkExample(tarball, 'module');
  checkExample(tarball, 'commonjs');
  checkCommand(tarball);
  checkEntryPoints(tarball, 'typeorm', ['/typeorm']);
  checkEntryPoints(tarball, 'drizzle-orm', ['/drizzle/pg', '/drizzle/sqlite']);
  run(
    'node',
    ['-e', ACROSS_FORMATS],
    checkEntryPoints(tarball, undefined, ['', '/encryption', '/migrate', '/testing']),
  );
  console.log('The packed library runs the example in both module formats, and its command.');
} catch (error) {
  console.error(error.stdout ?? '');
  throw error;
} finally {
  rmSync(folder, { recursive: true });
}
