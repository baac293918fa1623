import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { assertFormatsUnchanged } from 'orm-converters/testing';
import { converted } from 'orm-converters/typeorm';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { CATALOGUE } from '../support/catalogue.js';
import { onEachDatabase } from '../support/database.js';
import { Status, status } from '../support/domain.js';
import { itemTable, toolsFor } from '../support/drizzle.js';
import { newRing, oldRing } from '../support/keys.js';
import { openItems } from '../support/typeorm.js';

let file = '';
beforeEach(() => {
  file = join(mkdtempSync(join(tmpdir(), 'format-lock-')), 'formats.json');
  vi.stubEnv('CI', '').stubEnv('UPDATE_FORMAT_LOCK', '');
});
afterEach(() => {
  rmSync(join(file, '..'), { recursive: true });
  vi.unstubAllEnvs();
});

const columnsOf = (converters: object, converted: any) =>
  Object.fromEntries(Object.entries(converters).map(([name, converter]) => [name, converted(converter)]));
const schemaOf = (converters: object) => ({
  items: itemTable('postgres', columnsOf(converters, toolsFor('postgres').converted)),
  other: 1,
});
const check = (v: unknown, options?: object) => () => assertFormatsUnchanged(schemaOf({ v }), file, options);
const decimal = (precision: number, scale: number) => c.decimal({ precision, scale });
const secret = (options: object = {}) => encrypted(c.text(), { keyring: oldRing, ...options });
const sealed = (inner: any, deterministic: boolean) => encrypted(inner, { keyring: oldRing, deterministic });
const [numbers, reordered] = [c.enumAsInt({ A: 0, B: 1 }), c.enumAsInt({ B: 0, A: 1 })];
const list = (separator: string) => c.delimited(c.text(), { separator });
const epoch = (unit: 's' | 'ms') => c.dateAsEpoch({ unit });

it.each([
  [numbers, reordered, '0 meant A and now means B. Pin the old forms'],
  [numbers, c.withLegacy(reordered, numbers), '0 meant A'],
  [numbers, c.enumAsInt({ A: 0, C: 1 }), '1 meant B'],
  [numbers, c.enumAsString({ A: 0, B: 1 }), 'enumAsInt (int) became enumAsString (text)'],
  [status, c.enumAsString(Status, { naming: 'snake_case' }), '"Paid", stored for Paid, was renamed or removed'],
  [c.flagsAsInt({ A: 1, B: 2 }), c.flagsAsInt({ A: 1 }), 'stored for B'],
  [c.flagsAsString({ A: 1, B: 2 }), c.flagsAsString({ A: 1, B: 2, Both: 3 }), 'the new flag Both'],
  [c.decimalAsInt({ scale: 2 }), c.withLegacy(decimal(12, 2), c.decimalAsInt({ scale: 2 })), 'would read the values'],
  [list(';'), c.withLegacy(list(','), list(';')), 'the option separator'],
  [decimal(12, 2), decimal(12, 1), 'the scale was lowered'],
  [decimal(12, 2), decimal(12, 4), 'fewer whole digits'],
  [decimal(12, 2), decimal(20, 2), 'SQLite spells differently'],
  [c.text(), c.text({ maxLength: 9 }), 'maxLength'],
  [c.object({ a: c.int() }), c.object({ a: c.int64() }), 'in a, int became int64, which is spelled differently'],
  [c.array(decimal(10, 2)), c.array(decimal(14, 4)), 'decimal of scale 2 became decimal of scale 4'],
  [c.record(c.safeInt()), c.record(c.int64()), 'filters will miss'],
  [sealed(c.int(), true), sealed(c.int64(), true), 'filters will miss'],
  [sealed(c.object({ a: decimal(10, 2) }), true), sealed(c.object({ a: decimal(14, 4) }), true), 'filters will miss'],
  [sealed(c.dateAsString(), true), sealed(c.dateAsString({ style: 'rails' }), true), 'filters will miss'],
  [c.array(c.dateAsString()), c.array(c.dateAsString({ style: 'rails' })), 'filters will miss'],
  [c.timestamp(), c.timestamp({ strict: true }), 'withLegacy'],
  [c.url(), c.withLegacy(c.sqlType('citext'), c.url() as any), 'would read the values'],
  [c.int64(), c.int(), 'int64 became int'],
  [epoch('s'), epoch('ms'), 'the option unit'],
  [epoch('s'), c.withLegacy(epoch('ms'), epoch('s')), 'the option unit'],
  [c.withLegacy(c.dateAsString(), epoch('s')), c.dateAsString(), 'dateAsEpoch is no longer read'],
  [secret({ keyring: newRing }), secret(), 'the key k2 was dropped. Keep it until rewriteColumn'],
  [secret({ context: 'a' }), secret({ context: 'b' }), 'the option context'],
  [secret(), secret({ deterministic: true }), 'filters will miss'],
  [secret({ acceptPlaintext: true }), secret(), 'plaintext values'],
  [c.text(), secret(), 'text became encrypted'],
  [c.object({ a: c.array(numbers) }), c.object({ a: c.array(reordered) }), 'in a, 0 meant A'],
  [c.object({}), c.object({ constructor: c.int() }), 'the new field constructor is required'],
  [c.object({ a: c.optional(c.int()) }), c.object({ a: c.int() }), 'now required'],
  [c.object({ a: c.optional(c.int()) }), c.object({ b: c.optional(c.int()) }), 'the field a was renamed'],
  [c.union('t', { a: c.object({}), b: c.object({}) }), c.union('t', { a: c.object({}) }), 'the variant b'],
] as [unknown, unknown, string][])('fails for change %#, with the column and its migration', (before, now, message) => {
  check(before)();
  const written = readFileSync(file, 'utf8');
  expect(check(now)).toThrow(message);
  expect(check(now)).toThrow('item.v: ');
  expect(readFileSync(file, 'utf8')).toBe(written);
  check(now, { update: true })();
  expect(check(now)).not.toThrow();
});

it.each([
  [numbers, c.enumAsInt({ C: 2, B: 1, A: 0 })],
  [c.enumAsString({ A: 0, B: 1 }), c.enumAsString({ B: 0, A: 1 })],
  [c.enumAsString(['a']), c.enumAsString(['b'], { aliases: { b: ['a'] } })],
  [decimal(10, 2), decimal(14, 4)],
  [c.text({ maxLength: 9 }), c.text()],
  [c.int(), c.int64()],
  [c.dateAsString(), c.dateAsString({ style: 'rails' })],
  [c.timestamp(), c.withLegacy(c.timestamp({ strict: true }), c.timestamp())],
  [sealed(c.array(c.int()), false), sealed(c.array(c.int64()), false)],
  [c.array(c.int()), c.array(c.safeInt())],
  [c.array(decimal(10, 2)), c.array(decimal(12, 2))],
  [epoch('s'), c.withLegacy(c.dateAsString(), epoch('s'))],
  [secret(), secret({ keyring: newRing })],
  [c.text(), secret({ acceptPlaintext: true })],
  [c.object({ a: c.int() }), c.object({ b: c.nullable(c.int()), a: c.optional(c.int()) })],
] as unknown[][])('passes safe change %#, and leaves the file alone', (before, now) => {
  check(before)();
  const written = readFileSync(file, 'utf8');
  assertFormatsUnchanged(schemaOf({ v: now, added: c.int() }), file);
  expect(readFileSync(file, 'utf8')).toBe(written);
});

it('fails for a missing file in CI, a damaged or newer file, a lost column and an empty schema', () => {
  vi.stubEnv('CI', 'true');
  expect(check(status)).toThrow('is missing');
  expect(existsSync(file)).toBe(false);
  vi.stubEnv('UPDATE_FORMAT_LOCK', '1');
  check(status)();
  vi.stubEnv('UPDATE_FORMAT_LOCK', '');
  expect(() => assertFormatsUnchanged(schemaOf({ w: status }), file)).toThrow('item.v: it is gone');
  expect(() => assertFormatsUnchanged({}, file)).toThrow('no converted column');
  for (const text of ['<<<<', 'null', '{ "version": 2, "columns": {} }']) {
    writeFileSync(file, text);
    expect(check(status)).toThrow(/restore/i);
  }
});

// Users have committed files like this one, so its entries are never changed or removed.
const GOLDEN_FILE = 'test/migrate/formats-v1.json';
const everything = {
  ...Object.fromEntries(Object.entries(CATALOGUE).map(([name, [converter]]) => [name, converter])),
  encrypted: secret({ context: 'item.secret', acceptPlaintext: true }),
};

it('reads and writes version 1 of the file', () => {
  assertFormatsUnchanged(schemaOf(everything), file);
  expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject(JSON.parse(readFileSync(GOLDEN_FILE, 'utf8')));
});

onEachDatabase((database) => {
  it('takes a DataSource, with the same formats as Drizzle', async () => {
    const { dataSource } = await openItems(database, columnsOf(everything, converted));
    assertFormatsUnchanged(dataSource, file);
    expect(JSON.parse(readFileSync(file, 'utf8'))).toMatchObject(JSON.parse(readFileSync(GOLDEN_FILE, 'utf8')));
    expect(() => assertFormatsUnchanged(dataSource, GOLDEN_FILE)).not.toThrow();
  });
});
