import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  randomBytes,
  type KeyObject,
} from 'node:crypto';
import { valueFree } from '../core/refusals.js';
import { KEY_ID, type KeyDeriver } from './keyring.js';

// The format is described in docs/encryption.md. Users' rows hold it, so version 1 can never change.
const MARK = '~oc';
const VERSION = '1';
const CHECK_LENGTH = 3;
const NONCE_LENGTH = 12;
const TAG_LENGTH = 16;
const NONCE_START = 2 * CHECK_LENGTH;
const BODY_START = NONCE_START + NONCE_LENGTH;
const POOLED_NONCES = 64;

const ENVELOPE = new RegExp(`^${MARK}(\\d+)~(${KEY_ID.source})~`);
const ENVELOPE_END = new RegExp(`~${KEY_ID.source}~[\\w-]{46,}$`);

interface Subkeys {
  readonly header: string;
  readonly authenticated: Buffer;
  /** Tells a wrong key from a wrong context, and both from damage. */
  readonly checks: Buffer;
  readonly encryption: KeyObject;
  readonly nonce: KeyObject;
}

export interface Cipher {
  seal(plaintext: string, keyId: string): string;
  open(stored: string): string;
  /** Whether a value that opens to `plaintext` is under this key, with a nonce of this cipher's mode. */
  isAsSealed(stored: string, plaintext: string, keyId: string): boolean;
}

/** Whether a value is in our format, also with either end damaged. Such a value is never taken for anything else. */
export function looksSealed(stored: unknown): stored is string {
  if (typeof stored !== 'string' || stored === '') return false;
  return stored.startsWith(MARK) || MARK.startsWith(stored) || ENVELOPE_END.test(stored);
}

/** AES-256-GCM under subkeys of one context. */
export function cipherFor(ring: KeyDeriver, context: string, isDeterministic: boolean): Cipher {
  const subkeys = new Map<string, Subkeys>();
  const randomNonce = nonceSource();
  const subkeysOf = (id: string): Subkeys => {
    if (!subkeys.has(id)) subkeys.set(id, deriveSubkeys(ring, id, context));
    return subkeys.get(id) as Subkeys;
  };

  return {
    seal(plaintext, keyId) {
      const keys = subkeysOf(keyId);
      const nonce = isDeterministic ? deterministicNonce(keys, plaintext) : randomNonce();
      const cipher = createCipheriv('aes-256-gcm', keys.encryption, nonce).setAAD(keys.authenticated);
      const parts = [keys.checks, nonce, cipher.update(plaintext, 'utf8'), cipher.final(), cipher.getAuthTag()];
      return keys.header + Buffer.concat(parts).toString('base64url');
    },

    isAsSealed(stored, plaintext, keyId) {
      const keys = subkeysOf(keyId);
      if (!stored.startsWith(keys.header)) return false;
      const nonce = Buffer.from(stored.slice(keys.header.length), 'base64url').subarray(NONCE_START, BODY_START);
      return nonce.equals(deterministicNonce(keys, plaintext)) === isDeterministic;
    },

    open(stored) {
      const [header = '', version, keyId = ''] = ENVELOPE.exec(stored) ?? [];
      if (version === undefined) throw damaged();
      if (version !== VERSION) {
        throw valueFree(
          'DAMAGED_CIPHERTEXT',
          'Found ciphertext of an unknown version. Upgrade orm-converters, or restore the row.',
        );
      }
      if (!subkeys.has(keyId) && !ring.ids().includes(keyId)) {
        const problem = `Found ciphertext under the key ${keyId}, expected one of ${ring.ids().join(', ')}.`;
        throw valueFree('UNKNOWN_KEY', `${problem} Add that key to the keyring.`);
      }
      const payload = stored.slice(header.length);
      const bytes = Buffer.from(payload, 'base64url');
      // Node skips what is not base64, and the spare bits of the last character.
      if (bytes.length < BODY_START + TAG_LENGTH || bytes.toString('base64url') !== payload) throw damaged();
      return decrypt(bytes, subkeysOf(keyId), keyId);
    },
  };
}

function decrypt(bytes: Buffer, keys: Subkeys, keyId: string): string {
  const tagStart = bytes.length - TAG_LENGTH;
  const decipher = createDecipheriv('aes-256-gcm', keys.encryption, bytes.subarray(NONCE_START, BODY_START), {
    authTagLength: TAG_LENGTH,
  });
  decipher.setAAD(keys.authenticated).setAuthTag(bytes.subarray(tagStart));
  const plaintext = decipher.update(bytes.subarray(BODY_START, tagStart));
  const matches = (start: number, end: number): boolean => keys.checks.compare(bytes, start, end, start, end) === 0;
  try {
    decipher.final();
  } catch {
    if (!matches(0, CHECK_LENGTH)) {
      throw valueFree(
        'WRONG_KEY',
        `Found ciphertext that another key wrote under the id ${keyId}. Restore that key, and give each new key a new id.`,
      );
    }
    if (matches(CHECK_LENGTH, NONCE_START)) throw damaged();
    throw valueFree(
      'WRONG_CONTEXT',
      'Found ciphertext of another context. It was moved here from another column, or the context option changed; change it back.',
    );
  }
  if (!matches(0, NONCE_START)) throw damaged();
  return plaintext.toString('utf8');
}

function deriveSubkeys(ring: KeyDeriver, id: string, context: string): Subkeys {
  // With the id in each subkey, one key under two ids never repeats a nonce.
  const derive = (purpose: string, length: number): Uint8Array =>
    ring.derive(id, `orm-converters/${VERSION}/${purpose}/${id}/${context}`, length);
  const header = `${MARK}${VERSION}~${id}~`;
  return {
    header,
    authenticated: Buffer.from(header + context),
    checks: Buffer.concat([
      ring.derive(id, `orm-converters/${VERSION}/key-check`, CHECK_LENGTH),
      derive('context-check', CHECK_LENGTH),
    ]),
    encryption: createSecretKey(derive('encryption', 32)),
    nonce: createSecretKey(derive('nonce', 32)),
  };
}

/**
 * Each call to the random source costs more than encrypting a short value, so nonces are drawn in batches. None outlives
 * the synchronous run that drew it: two processes that start from one V8 snapshot would both use it.
 */
function nonceSource(): () => Buffer {
  let pool: Buffer | undefined;
  return () => {
    if (!pool) void Promise.resolve().then(() => (pool = undefined));
    if (!pool?.length) pool = randomBytes(POOLED_NONCES * NONCE_LENGTH);
    const nonce = pool.subarray(0, NONCE_LENGTH);
    pool = pool.subarray(NONCE_LENGTH);
    return nonce;
  };
}

function deterministicNonce(keys: Subkeys, plaintext: string): Buffer {
  return createHmac('sha256', keys.nonce).update(plaintext).digest().subarray(0, NONCE_LENGTH);
}

function damaged(): Error {
  return valueFree(
    'DAMAGED_CIPHERTEXT',
    'Found ciphertext that was changed or cut. Restore the row, and check that the column is wide enough.',
  );
}
