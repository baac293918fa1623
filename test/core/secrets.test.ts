import * as c from 'orm-converters';
import { encrypted, typeormEncrypted } from 'orm-converters/encryption';
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { createCipheriv, createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { codeOf, failureOf } from '../support/failure.js';
import { newRing } from '../support/keys.js';

const SSN = '078-05-1120';
const secret = (inner: any = c.text(), options = {}) => encrypted(inner, { keyring: newRing, ...options });

it.each<[string, any]>([
  ['object', c.object({ ssn: secret() })],
  ['array', c.array(secret())],
  ['set', c.set(secret())],
  ['record', c.record(secret())],
  ['union', c.union('kind', { a: c.object({ ssn: secret() }) })],
  ['delimited', c.delimited(secret(), { separator: ';' })],
])('shows nothing of a wrong value for a %s that holds a secret', (name, converter) => {
  const outer: any = c.object({ inner: converter });
  const calls = [
    () => converter.encode(SSN),
    () => converter.decode(SSN),
    () => converter.snapshot(SSN),
    () => converter.equals(SSN, `${SSN}.`),
    () => c.fromJson(converter, SSN),
    () => outer.encode({ inner: SSN }),
  ];
  for (const call of calls)
    expect(inspect(failureOf(call), { showHidden: true }), `${name} ${call}`).not.toContain('078');
});

it('still explains a field that is no secret', () => {
  const person = c.object({ ssn: secret(), age: c.int() });
  expect(failureOf(() => person.encode({ ssn: SSN, age: 1.5 })).message).toContain('At age: Found 1.5');
});

it("refuses the text 'false' for a switch", () => {
  expect(codeOf(() => secret(c.text(), { acceptPlaintext: 'false' }))).toBe('INVALID_DEFINITION');
});

describe('CTR values beside plaintext', () => {
  const legacy = typeormEncrypted({ key: '01'.repeat(32), algorithm: 'aes-256-ctr', ivLength: 16 });
  const both = (inner?: any) => secret(inner, { legacy, acceptPlaintext: true });
  const digests = Array.from({ length: 1000 }, (_, index) => createHash('sha256').update(String(index)).digest());
  const sealed = (text: string, iv = digests[0]!.subarray(0, 16)) =>
    Buffer.concat([iv, createCipheriv('aes-256-ctr', Buffer.alloc(32, 1), iv).update(text)]).toString('base64');

  it('reads hexadecimal text as itself, and refuses other text that could be either', () => {
    const converter = both();
    for (const digest of digests) {
      const hex = digest.toString('hex').slice(0, 24);
      expect(converter.decode(hex)).toBe(hex);
      for (const length of [16, 18, 21]) {
        expect(codeOf(() => converter.decode(digest.subarray(0, length).toString('base64')))).toBe(
          'DAMAGED_CIPHERTEXT',
        );
      }
    }
  });

  it('reads a CTR value that is too long to be an accident, or could not be plaintext', () => {
    expect(both().decode(sealed('someone@example.com'))).toBe('someone@example.com');
    expect(both(c.text({ maxLength: 11 })).decode(sealed(SSN))).toBe(SSN);
    expect(both(c.int()).decode(sealed('7'))).toBe(7);
  });
});

it('uses other nonces in two processes that start from one snapshot', () => {
  const folder = mkdtempSync(join(tmpdir(), 'snapshot-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  // Key objects cannot be part of a snapshot, so the converter that warms up is dropped.
  const contents = `
    import { text } from './core/index.ts';
    import { encrypted, keyring } from './encryption/index.ts';
    const seal = () => encrypted(text(), { keyring: keyring({ active: 'k', keys: { k: new Uint8Array(32) } }) }).encode('a');
    seal();
    require('node:v8').startupSnapshot.setDeserializeMainFunction(() => console.log(seal()));`;
  buildSync({
    stdin: { contents, resolveDir: resolve('src') },
    bundle: true,
    platform: 'node',
    outfile: join(folder, 'main.js'),
  });
  const node = (...args: string[]) =>
    execFileSync(process.execPath, ['--snapshot-blob', 'blob', ...args], {
      cwd: folder,
      encoding: 'utf8',
      stdio: 'pipe',
    });
  node('--build-snapshot', 'main.js');
  const [first, second] = [node(), node()];
  expect(first).toMatch(/^~oc1~k~/);
  expect(first).not.toBe(second);
});
