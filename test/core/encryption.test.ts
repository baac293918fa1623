import fc from 'fast-check';
import { inspect } from 'node:util';
import * as c from 'orm-converters';
import { encrypted, keyring, typeormEncrypted } from 'orm-converters/encryption';
import { assertRoundTrip } from 'orm-converters/testing';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { CATALOGUE, samplesOf, SEED } from '../support/catalogue.js';
import { BIG, bytesOf, Email, email } from '../support/domain.js';
import { codeOf, failureOf } from '../support/failure.js';
import { KEY_1, KEY_2, newRing, oldRing } from '../support/keys.js';

const context = 'users.ssn';
const secret = (inner: c.Converter<any> = c.text(), options = {}) =>
  encrypted<any>(inner, { keyring: oldRing, context, ...options });
const tagged = c.object({ tags: c.set(c.text()), at: c.timestamp() });
const LEGACY_KEY = '5a'.repeat(32);
const legacy = (algorithm = 'aes-256-cbc', ivLength = 16, key = LEGACY_KEY) =>
  typeormEncrypted({ key, algorithm, ivLength });

// Users' databases hold this format. Add rows, but never change or remove one.
// prettier-ignore
const GOLDEN: [c.Converter<any>, unknown, deterministic: boolean, plaintext: string, stored: string][] = [
  [c.text(), 'Zoë 🙂', false, '"Zoë 🙂"', '~oc1~k1~VxtqfUxn3wtlgUhO3euYd75XzUJdSfDebQiBOZ_q0B472V0KNu4_hUUeS2W5'],
  [c.text(), '', true, '""', '~oc1~k1~VxtqfUxnXDdTL7w3J42JqEl3SzImBsDWYZLE8A3N1qqXS1t5'],
  [c.int64(), BIG, true, '"9007199254740993"', '~oc1~k1~VxtqfUxngCam-WONXQ-2ryGwkl8P2d_9-sBAl6D-nhctVscyW8o0-2nspiAZkFhUn1x7Dw'],
  [tagged, { tags: new Set(['b', 'a']), at: new Date(0) }, true, '{"at":"1970-01-01T00:00:00.000Z","tags":["a","b"]}', '~oc1~k1~VxtqfUxnSg0QqFUFeE5ycuJnog5K72Y_c_sbqcuZ0vPu_TQES4dUHjeHs5RNTj9GYi6fIcAja93wt75xmxpA9JVqxeke_NTtNQz45CLHJ367iqb0'],
  [c.bytes(), bytesOf(0, 255), false, '"AP8="', '~oc1~k1~VxtqfUxnmOSnWgBIVE9pW4S7j6whGxwiD6It77z3BaYKanjvePE4xg'],
];

/** Written from docs/encryption.md alone. */
async function openWithWebCrypto(stored: string, key: Uint8Array<ArrayBuffer>) {
  const { subtle } = globalThis.crypto;
  const utf8 = (text: string) => new TextEncoder().encode(text);
  const [, version, id, payload] = stored.split('~');
  const bytes = new Uint8Array(Buffer.from(payload!, 'base64url'));
  const master = await subtle.importKey('raw', key, 'HKDF', false, ['deriveBits']);
  const derive = (info: string, length: number) =>
    subtle.deriveBits(
      { name: 'HKDF', hash: 'SHA-256', salt: new Uint8Array(), info: utf8(`orm-converters/1/${info}`) },
      master,
      8 * length,
    );
  const aes = await subtle.importKey('raw', await derive(`encryption/${id}/${context}`, 32), 'AES-GCM', false, [
    'decrypt',
  ]);
  const mac = await subtle.importKey(
    'raw',
    await derive(`nonce/${id}/${context}`, 32),
    { name: 'HMAC', hash: 'SHA-256' },
    false,
    ['sign'],
  );
  const [iv, additionalData] = [bytes.slice(6, 18), utf8(`~${version}~${id}~${context}`)];
  const plaintext = await subtle.decrypt({ name: 'AES-GCM', iv, additionalData }, aes, bytes.slice(18));
  const checks = [await derive('key-check', 3), await derive(`context-check/${id}/${context}`, 3)].map((part) =>
    Buffer.from(part),
  );
  return {
    plaintext: new TextDecoder().decode(plaintext),
    hasChecks: Buffer.concat(checks).equals(bytes.slice(0, 6)),
    hasDerivedNonce: Buffer.from(await subtle.sign('HMAC', mac, plaintext), 0, 12).equals(iv),
  };
}

it.each(GOLDEN)(
  'opens golden ciphertext %#, as does WebCrypto',
  async (inner, model, deterministic, plaintext, stored) => {
    const converter = secret(inner, { deterministic });
    expect(secret(inner, { keyring: newRing }).decode(stored)).toEqual(model);
    expect(converter.encode(model) === stored).toBe(deterministic);
    for (const each of [stored, converter.encode(model)]) {
      expect(await openWithWebCrypto(each, KEY_1)).toEqual({
        plaintext,
        hasChecks: true,
        hasDerivedNonce: deterministic,
      });
    }
  },
);

it.each(Object.keys(CATALOGUE))('wraps %s', (name) => {
  for (const deterministic of [false, true]) {
    expect(() => assertRoundTrip(secret(CATALOGUE[name]![0], { deterministic }), samplesOf(name, 8))).not.toThrow();
  }
});

it('never repeats a random nonce, also across batches of them', () => {
  const converter = secret();
  expect(new Set(Array.from({ length: 1000 }, () => converter.encode('a').slice(16, 32))).size).toBe(1000);
});

it('stores equal models alike if deterministic, but not across contexts or key ids', () => {
  const stored = (model: unknown, options = {}) => secret(c.json(), { deterministic: true, ...options }).encode(model);
  expect(stored({ a: 1, b: { c: 2, d: 3 } })).toBe(stored({ b: { d: 3, c: 2 }, a: 1 }));
  const twin = keyring({ active: 'k9', keys: { k9: KEY_1 } });
  const nonces = [stored(1), stored(2), stored(1, { context: 'other' }), stored(1, { keyring: twin })].map((text) =>
    text.slice(16, 32),
  );
  expect(new Set(nonces).size).toBe(4);
});

it('can be a field of a document, or an item of a set', () => {
  const people = c.set(c.object({ ssn: secret(), note: c.optional(secret()), pin: secret(c.nullable(c.int())) }));
  const model = () =>
    new Set([
      { ssn: '123-45', pin: null },
      { ssn: '123-45', pin: null },
    ]);
  const stored = people.encode(model());
  expect(stored).toEqual([{ ssn: expect.stringMatching(/^~oc1~k1~/), pin: expect.stringMatching(/^~oc1/) }]);
  expect([people.equals(people.decode(stored), model()), people.queryable]).toEqual([true, 'none']);
});

it("applies the inner converter's limits to the plaintext, and has none of its own", () => {
  const short = secret(c.text({ maxLength: 2 }));
  expect([short.storage, short.decode(short.encode('ab')), codeOf(() => short.encode('abc'))]).toEqual([
    { kind: 'text' },
    'ab',
    'TOO_LONG',
  ]);
});

describe('keyring', () => {
  it('writes with the active key, and takes base64', () => {
    const ring = keyring({ active: 'k2', keys: { k2: Buffer.from(KEY_2).toString('base64') } });
    expect(secret(c.text(), { keyring: ring }).decode(secret(c.text(), { keyring: newRing }).encode('a'))).toBe('a');
  });

  it('calls a function on first use, again after a failure, and then no more', () => {
    const load = vi
      .fn()
      .mockImplementationOnce(() => JSON.parse('{TOPSECRET'))
      .mockReturnValue({ active: 'k1', keys: { k1: () => KEY_1 } });
    const converter = c.withFallback(secret(c.text(), { keyring: keyring(load), deterministic: true }), () => 'hidden');
    expect(load).not.toHaveBeenCalled();
    expect(inspect(failureOf(() => converter.decode(GOLDEN[0]![4])))).not.toContain('TOPSECRET');
    expect(converter.decode(converter.encode('a'))).toBe('a');
    expect(load).toHaveBeenCalledTimes(2);
  });

  it('keeps its own copy of a key', () => {
    const key = KEY_1.slice();
    const ring = keyring({ active: 'k1', keys: { k1: key } });
    key.fill(0);
    expect(secret(c.text(), { keyring: ring }).decode(GOLDEN[0]![4])).toBe('Zoë 🙂');
  });

  it.each<any>([
    { k1: 'c2hvcnRTRUNSRVQ=' },
    { k1: 'a SECRET phrase!' },
    { k1: 'ab'.repeat(32) },
    { k1: undefined },
    { other: KEY_1 },
  ])('refuses %o, with advice', (keys) => {
    const error = failureOf(() => keyring({ active: 'k1', keys }));
    expect([error.code, error.message]).toEqual(['INVALID_DEFINITION', expect.stringContaining('randomBytes(32)')]);
    expect(inspect(error)).not.toMatch(/SECRET|c2hvcn|abab/);
  });

  it.each([
    () => keyring({ active: 'a~b', keys: { 'a~b': KEY_1 } }),
    () => keyring((async () => ({})) as never).ids(),
    () => secret(c.text(), { keyring: {} }),
    () => secret(c.text(), { iv: 'fixed' }),
    () => secret(secret(), { deterministic: true }),
    () => legacy('des'),
    () => legacy('aes-256-cbc', 16, 'abcd'),
  ])('refuses the definition %s', (define) => expect(codeOf(define)).toBe('INVALID_DEFINITION'));
});

describe('bad stored values', () => {
  const stored = secret().encode('123-45-6789');

  it('each have their own code', () => {
    expect([
      codeOf(() => secret().decode(stored.slice(0, -4))),
      codeOf(() => secret(c.text(), { keyring: keyring({ active: 'k1', keys: { k1: KEY_2 } }) }).decode(stored)),
      codeOf(() => secret(c.text(), { keyring: keyring({ active: 'k2', keys: { k2: KEY_1 } }) }).decode(stored)),
      codeOf(() => secret(c.text(), { context: 'users.pin' }).decode(stored)),
      codeOf(() => secret().decode('123-45-6789')),
    ]).toEqual(['DAMAGED_CIPHERTEXT', 'WRONG_KEY', 'UNKNOWN_KEY', 'WRONG_CONTEXT', 'NOT_ENCRYPTED']);
  });

  it('never read, nor fall back, after any one change or cut', () => {
    const tolerant = [
      secret(),
      secret(c.text(), { acceptPlaintext: true, legacy: legacy('aes-256-ctr') }),
      c.withLegacy(secret(), c.text()),
    ];
    const at = fc.nat(stored.length - 1);
    const character = fc.constantFrom(...'ABQgw019~-_= .k\n');
    const damaged = fc.oneof(
      fc.tuple(at, character).map(([index, other]) => stored.slice(0, index) + other + stored.slice(index + 1)),
      fc
        .tuple(fc.nat(stored.length), character)
        .map(([index, other]) => stored.slice(0, index) + other + stored.slice(index)),
      at.map((index) => stored.slice(0, index) + stored.slice(index + 1)),
      at.map((index) => stored.slice(0, index + 1)),
    );
    const check = (text: string) =>
      tolerant.forEach((converter) => text === stored || failureOf(() => converter.decode(text)));
    fc.assert(fc.property(damaged, check), { seed: SEED, numRuns: 2000 });
  });

  it('do not read under another key id with the same key', () => {
    const both = keyring({ active: 'k1', keys: { k1: KEY_1, k9: KEY_1 } });
    failureOf(() => secret(c.text(), { keyring: both }).decode(stored.replace('k1', 'k9')));
  });
});

describe('secrecy', () => {
  const PLAIN = 'hunter2';
  const loud = (text: string): never => {
    throw new Error(`bad: ${text}`);
  };
  const sealed = secret().encode(PLAIN);

  it.each([
    () => secret(c.text({ maxLength: 2 })).encode(PLAIN),
    () => secret(c.int()).decode(sealed),
    () => secret(email).decode(sealed),
    () => secret(c.converter(c.text(), { encode: loud, decode: loud })).encode(PLAIN),
    () => secret(c.record(c.int())).encode({ [PLAIN]: 0.5 }),
    () => secret(c.json({ schema: z.string().refine(() => false, PLAIN) })).encode(PLAIN),
    () => secret(c.uuid()).equals(PLAIN, 'x'),
    () => secret(c.timestamp()).snapshot(PLAIN),
    () => secret(c.int(), { acceptPlaintext: true }).decode(PLAIN),
    () => secret().decode(PLAIN),
    () => c.converter(secret(), { encode: loud, decode: loud }).decode(sealed),
    () => c.converter(c.array(secret()), { encode: loud, decode: ([text]) => loud(text) }).decode([sealed]),
    () => c.valueObject(Email, secret(), { encode: String, decode: Email.parse }).encode(PLAIN as never),
    () => c.normalized(secret(), loud).encode(PLAIN),
    () => c.set(secret(c.int())).encode(new Set([PLAIN])),
  ])('shows no plaintext when this fails: %s', (fail) => {
    const error = failureOf(fail);
    expect(inspect(error, { showHidden: true, depth: null }) + JSON.stringify(error)).not.toContain(PLAIN);
  });

  it('still gives the declared path and what was expected', () => {
    const error = failureOf(() =>
      secret(c.object({ pins: c.array(c.text({ maxLength: 2 })) })).encode({ pins: [PLAIN] }),
    );
    expect(error.message).toMatch(/^At pins\[0\]: Found a secret value, expected at most 2 characters/);
  });

  it('shows no key', () => {
    const base64 = Buffer.from(KEY_1).toString('base64');
    const ring = keyring({ active: 'k1', keys: { k1: base64, k2: KEY_1 } });
    const converter = secret(c.text(), { keyring: ring, legacy: legacy() });
    converter.encode('a');
    const shown =
      inspect([ring, converter, legacy()], { showHidden: true, depth: null, getters: true }) +
      JSON.stringify([ring, converter, legacy()]);
    expect(shown).not.toMatch(new RegExp(`${base64.slice(0, 12)}|5a5a|Uint8Array|Buffer|KeyObject`));
  });
});

describe('adoption', () => {
  it('reads plaintext as its converter stored it', () => {
    const read = (inner: c.Converter<any>, stored: unknown) =>
      secret(inner, { acceptPlaintext: true }).decode(stored as string);
    expect([read(c.text(), ''), read(c.int(), '5'), read(c.json(), '"123"'), read(c.bytes(), '\\x01')]).toEqual([
      '',
      5,
      '123',
      bytesOf(1),
    ]);
    expect(c.object({ doc: secret(c.json(), { acceptPlaintext: true }) }).decode({ doc: '123' })).toEqual({
      doc: '123',
    });
  });

  // Written by typeorm-encrypted 0.8.0.
  it.each([
    ['aes-256-cbc', 16, '/OtC7IpYdcUdHfTdMFsZfWoiPzZUQzj/1vhLdyAUOSk='],
    ['aes-256-ctr', 16, 'tdB4AEGcFDLPOOcCU2zTHNvo9RdpVrKbOw=='],
    ['aes-256-gcm', 12, 'f2pZRUQwirtAYvLqfYknbjE1BEY6GHbwkt7KCBnhAp5v6ojvsA=='],
  ])('reads typeorm-encrypted with %s, and never takes it for plaintext', (algorithm, ivLength, stored) => {
    const converter = secret(c.text(), { legacy: legacy(algorithm, ivLength), acceptPlaintext: true });
    expect([converter.decode(stored), converter.decode('plain')]).toEqual(['año 🙂', 'plain']);
    const wrong = secret(c.text(), { legacy: legacy(algorithm, ivLength, '6b'.repeat(32)), acceptPlaintext: true });
    expect(codeOf(() => wrong.decode(stored))).toBe('DAMAGED_CIPHERTEXT');
  });
});
