import * as c from 'orm-converters';
import { encrypted, keyring, typeormEncrypted } from 'orm-converters/encryption';
import { Temporal } from 'temporal-polyfill';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { failureOf } from '../support/failure.js';
import { KEY_1, newRing } from '../support/keys.js';

enum Size {
  Small = 1,
  Large = 2,
}

const same = (value: any) => value;
const mapping = { encode: same, decode: same, queryable: 'equality' };
const legacy = { key: '00'.repeat(32), algorithm: 'aes-256-gcm', ivLength: 12, authTagLength: 12 };

/** The arguments before the options, then sound options if there are any. */
const FACTORIES: Record<string, [unknown[], object?]> = {
  ...Object.fromEntries(
    'bool bytes dateOnly float int int64 safeInt uuid bytesAsBase64 boolAsInt dateAsBinary dateAsTicks numberAsString url'
      .split(' ')
      .map((name) => [name, [[]]]),
  ),
  ...Object.fromEntries('branded nullable optional array record set'.split(' ').map((name) => [name, [[c.int()]]])),
  ...Object.fromEntries('normalized nullAs withFallback'.split(' ').map((name) => [name, [[c.int(), same]]])),
  decimal: [[], { precision: 5, scale: 2 }],
  text: [[], { maxLength: 2 }],
  timeOnly: [[], { strict: true }],
  timestamp: [[], { zone: 'Asia/Manila', strict: true }],
  converter: [[c.int()], mapping],
  valueObject: [[Date, c.int()], mapping],
  enumAsInt: [[Size], { unknown: 'preserve' }],
  enumAsString: [[Size], { strict: true, aliases: { Small: ['S'] } }],
  flagsAsInt: [[Size]],
  flagsAsString: [[Size], { names: { Small: 's' } }],
  json: [[], { schema: z.number() }],
  object: [[{}]],
  union: [['tag', { one: c.object({}) }]],
  delimited: [[c.int()], { separator: ',', trim: false }],
  bigintAsBytes: [[], { length: 8, signed: true }],
  uuidAsBytes: [[], { order: 'dotnet' }],
  boolAsString: [[], { true: 'Y', false: 'N' }],
  dateAsEpoch: [[], { unit: 's', truncate: true }],
  dateAsString: [[], { style: 'django', strict: true }],
  bigintAsDecimal: [[], { precision: 30 }],
  numberAsDecimal: [[], { precision: 5, scale: 2, round: 'half-up' }],
  decimalAsInt: [[], { scale: 2, bigint: true }],
  sqlType: [['inet'], { queryable: 'order' }],
  temporal: [[Temporal.Instant]],
  uuidAsString: [[], { upperCase: true, hyphens: false }],
  encrypted: [[c.int()], { keyring: newRing, deterministic: true, context: 'a' }],
  keyring: [[], { active: 'k1', keys: { k1: KEY_1 } }],
  typeormEncrypted: [[], legacy],
};
const ALL: any = { ...c, encrypted, keyring, typeormEncrypted };

describe('options', () => {
  it('are tried here for every factory', () => {
    const others = ['ConversionError', 'UnknownEnumValue', 'fromJson', 'schemaOf', 'toJson', 'withLegacy'];
    expect([...Object.keys(FACTORIES), ...others].sort()).toEqual(Object.keys(ALL).sort());
  });

  it.each(Object.entries(FACTORIES))('are checked by %s', (name, [before, options = {}]) => {
    const make = (given: unknown) => ALL[name](...before, given);
    const bad: unknown[] = ['dotnet', 2, true, [], c.int(), z.number()];
    for (const [key, value] of Object.entries(options)) {
      const rest = Object.fromEntries(Object.entries(options).filter(([other]) => other !== key));
      const typos = [key.toUpperCase(), key.slice(0, -1), `${key}s`, key[1]! + key[0] + key.slice(2)];
      bad.push(...typos.map((typo) => ({ ...rest, [typo]: value })));
      bad.push({ ...rest, [key]: typeof value === 'string' ? 1 : 'false' });
    }
    // A converter has all that a mapping needs.
    for (const given of options === mapping ? bad.toSpliced(4, 1) : bad) {
      expect(failureOf(() => make(given))).toMatchObject({ code: 'INVALID_DEFINITION', operation: 'definition' });
    }
    const unrelated = name === 'encrypted' ? {} : { nullable: true, name: 'x', type: 'text', comment: '', default: 1 };
    expect(make({ ...options, ...unrelated })).toBeDefined();
  });

  it('are no part of withLegacy', () => {
    expect(failureOf(() => c.withLegacy(c.int(), { strict: true } as any)).code).toBe('INVALID_DEFINITION');
  });

  it('are not what map() passes after an item', () => {
    expect([c.int(), c.int()].map(c.nullable as any).map((each: any) => each.encode(null))).toEqual([null, null]);
  });
});
