import { hkdfSync } from 'node:crypto';
import { isBytes } from '../core/built-in-objects.js';
import { fromBase64 } from '../core/formats/base64.js';
import { checkedOptions } from '../core/options.js';
import { invalidDefinition } from '../core/refusals.js';

type Key = Uint8Array | string;

interface KeyringOptions {
  /** The id of the key that writes. */
  readonly active: string;
  /** Each key by its id: 32 bytes, or those as base64. All of them read. */
  readonly keys: Readonly<Record<string, Key | (() => Key)>>;
}

/**
 * The keys of one or more encrypted columns. It shows their ids, but never the keys.
 *
 * @example
 * const keys: Keyring = keyring({ active: 'k1', keys: { k1: process.env.KEY_1! } });
 */
export interface Keyring {
  activeId(): string;
  ids(): readonly string[];
}

export interface KeyDeriver extends Keyring {
  derive(id: string, info: string, length: number): Uint8Array;
}

export const KEY_ID = /[\w.-]{1,64}/;

const KEY_LENGTH = 32;
const ADVICE = `Make one with: node -p "crypto.randomBytes(${KEY_LENGTH}).toString('base64')"`;

// Registered, so that the two module formats can share a keyring.
const DERIVE = Symbol.for('orm-converters.keyring');

/**
 * Holds the keys for `encrypted`. A function is called on first use, since entities load before secrets do.
 *
 * @example
 * const keys = keyring(() => ({ active: 'k2', keys: { k2: process.env.KEY_2!, k1: process.env.KEY_1! } }));
 */
export function keyring(options: KeyringOptions | (() => KeyringOptions)): Keyring {
  let loaded: ReturnType<typeof load> | undefined;
  const ring = (): ReturnType<typeof load> => (loaded ??= load(resolved(options)));
  const isLazy =
    typeof options === 'function' || Object.values(options?.keys ?? {}).some((key) => typeof key === 'function');
  if (!isLazy) ring();

  const derive: KeyDeriver['derive'] = (id, info, length) =>
    new Uint8Array(hkdfSync('sha256', ring().keys.get(id) as Uint8Array, '', info, length));
  const result: Keyring = { activeId: () => ring().active, ids: () => [...ring().keys.keys()] };
  return Object.freeze(Object.defineProperty(result, DERIVE, { value: derive }));
}

export function deriverOf(ring: Keyring): KeyDeriver {
  const derive = (ring as { [DERIVE]?: KeyDeriver['derive'] } | undefined)?.[DERIVE];
  if (!derive) throw invalidDefinition('Found no keyring, expected the result of keyring() as the keyring option.');
  return { ...ring, derive };
}

function load(options: Partial<KeyringOptions> | undefined): { active: string; keys: Map<string, Uint8Array> } {
  if (options instanceof Promise) {
    options.catch(() => undefined);
    throw invalidDefinition(
      'Found a promise, expected the keys. Await them at start-up, and have the function return them.',
    );
  }
  const { active, keys: given } = checkedOptions('keyring', options, { active: 'string', keys: 'object' });
  const keys = new Map(Object.entries(given ?? {}).map(([id, key]) => [id, keyBytes(id, resolved(key))]));
  if (active !== undefined && keys.has(active)) return { active, keys };
  throw invalidDefinition(`Found no active key, expected \`active\` to be the id of one of \`keys\`. ${ADVICE}`);
}

function keyBytes(id: string, key: unknown): Uint8Array {
  // No message shows a bad id, which may be a key in the wrong place.
  if (KEY_ID.exec(id)?.[0] !== id) {
    throw invalidDefinition('Found a bad key id, expected up to 64 letters, digits, dots, hyphens or underscores.');
  }
  const bytes = isBytes(key) ? new Uint8Array(key) : unlessInvalid(key);
  if (bytes?.length === KEY_LENGTH) return bytes;
  const found = bytes ? `${bytes.length} bytes` : 'neither bytes nor base64';
  throw invalidDefinition(`Found ${found} as the key ${id}, expected ${KEY_LENGTH} random bytes. ${ADVICE}`);
}

function unlessInvalid(base64: unknown): Uint8Array | undefined {
  try {
    return fromBase64(base64);
  } catch {
    return undefined;
  }
}

function resolved<Value extends object | string>(value: Value | (() => Value)): Value {
  try {
    return typeof value === 'function' ? (value as () => Value)() : value;
  } catch (error) {
    // Its message may quote the secret that it failed to parse.
    const kind = error instanceof Error ? error.name : 'a value';
    throw invalidDefinition(
      `The keyring's function threw ${kind}, expected the keys. Check that the secrets are loaded.`,
    );
  }
}
