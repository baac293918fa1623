import { SPELLED_AS_TEXT, type Converter, type JsonValue } from '../core/converter.js';
import { definitionOf, inherit, type Definition } from '../core/define.js';
import { discreet } from '../core/discretion.js';
import {
  asDocument,
  identityWriter,
  jsonWriter,
  storedAsJson,
  textUnwrapper,
} from '../core/documents/json-spelling.js';
import { canonicalJson } from '../core/documents/json-value.js';
import { checkText } from '../core/formats/unicode.js';
import { checkedOptions } from '../core/options.js';
import { invalidDefinition, unlessRefused, valueFree } from '../core/refusals.js';
import { otherSpellings, type Reader, type Source } from '../core/traits.js';
import { cipherFor, looksSealed } from './cipher.js';
import { deriverOf, type Keyring } from './keyring.js';
import type { LegacyCipher } from './typeorm-encrypted.js';

interface EncryptedOptions {
  readonly keyring: Keyring;
  /** Names the column, so that a value from another does not decrypt here. It must never change. */
  readonly context?: string;
  /** Stores equal models alike, which allows equality filters and shows which rows are equal. */
  readonly deterministic?: boolean;
  /** Also reads rows that are not yet encrypted. */
  readonly acceptPlaintext?: boolean;
  /** Also reads rows that another library encrypted. */
  readonly legacy?: LegacyCipher;
}

const OPTION_TYPES = {
  keyring: 'object',
  context: 'string',
  deterministic: 'boolean',
  acceptPlaintext: 'boolean',
  legacy: 'object',
} as const;
const OPTIONS = Object.keys(OPTION_TYPES);

const OUTDATED = { kind: 'outdated ciphertext' } as const;

// HKDF takes at most 1,024 bytes of information.
const MAX_CONTEXT_LENGTH = 255;

/**
 * Encrypts the values of `inner` with AES-256-GCM, as text. No error shows a plaintext or a key.
 *
 * @example
 * const ssn = encrypted(c.text(), { keyring: keys, context: 'users.ssn', deterministic: true });
 */
export function encrypted<Model>(inner: Converter<Model>, options: EncryptedOptions): Converter<Model, string> {
  const { context = '', deterministic = false, acceptPlaintext = false, legacy } = checked(options);
  const traits = definitionOf(inner);
  if (deterministic && traits.secrecy) {
    throw invalidDefinition(
      'Found encrypted() inside a deterministic one, which then could not be. Encrypt only once.',
    );
  }
  const ring = deriverOf(options.keyring);
  const cipher = cipherFor(ring, context, deterministic);
  const secretly = <Args extends unknown[], Result>(operation: (...args: Args) => Result): typeof operation =>
    discreet(true, operation, inner);
  const [write, identify] = [jsonWriter(inner), identityWriter(inner)];

  const encode = (model: Model): string => {
    const json = write(model);
    // An absent field stays absent.
    return (json === undefined ? json : cipher.seal(canonicalJson(json), ring.activeId())) as string;
  };

  const isCurrent = (stored: string, plaintext: string, model: Model): boolean =>
    cipher.isAsSealed(stored, plaintext, ring.activeId()) &&
    // An inner ciphertext is not written alike twice, and speaks for itself.
    (!!traits.secrecy || unlessRefused(() => plaintext === canonicalJson(write(model) ?? null), false));

  const reader = (source: Source): Reader<Model> => {
    const readDecrypted = traits.reader(asDocument(source));
    const readFromText = traits.reader({ ...source, origin: 'column', unwrapper: textUnwrapper });
    const readPlain = source.origin === 'column' ? readFromText : traits.reader(source);
    const readStrictly = traits.reader({ origin: source.origin, isStrict: true, unwrapper: textUnwrapper });
    return secretly((raw: unknown) => {
      if (looksSealed(raw)) {
        const plaintext = cipher.open(raw);
        const model = readDecrypted(JSON.parse(plaintext));
        source.notice?.(isCurrent(raw, plaintext, model) ? { kind: 'current ciphertext', stored: raw } : OUTDATED);
        return model;
      }
      if (raw == null) return readPlain(raw);
      source.notice?.(OUTDATED);
      if (legacy && typeof raw === 'string') {
        const decrypted = legacy.decrypt(
          raw,
          () => acceptPlaintext && unlessRefused(() => (readStrictly(raw), true), false),
        );
        if (decrypted !== undefined) return readFromText(decrypted);
      }
      if (acceptPlaintext) return readPlain(raw);
      throw valueFree(
        'NOT_ENCRYPTED',
        'Found a value that is not encrypted. While migrating, set acceptPlaintext or legacy.',
      );
    });
  };

  const spell = (model: Model): string[] => {
    const stored = [[inner.encode(model), inner] as const, ...otherSpellings(inner, model)];
    const plaintexts = stored.map(([each, { storage }]) => canonicalJson(storedAsJson(each, storage) as JsonValue));
    const ids = [ring.activeId(), ...ring.ids().filter((id) => id !== ring.activeId())];
    const sealed = ids.flatMap((id) => plaintexts.map((plaintext) => cipher.seal(plaintext, id)));
    return [...sealed.slice(1), ...(acceptPlaintext ? stored.map(([each]) => String(each)) : [])];
  };
  const most = (): number =>
    (ring.ids().length + Number(acceptPlaintext)) *
      (traits.search.spellings ?? []).reduce((sum, each) => sum + each.most(), 1) -
    1;
  const plainKinds = [inner, ...(traits.shape.layout?.formats ?? [])].map(({ storage }) => storage.kind);
  const findsEveryRow = !legacy && (!acceptPlaintext || plainKinds.every((kind) => SPELLED_AS_TEXT.includes(kind)));
  const isSearchable = deterministic && findsEveryRow && inner.queryable !== 'none';
  const alsoReads = [...(acceptPlaintext ? ['plaintext' as const] : []), ...(legacy ? ['legacy' as const] : [])];
  const layout = {
    name: 'encrypted',
    settings: { context, deterministic },
    encryption: { inner, keyIds: () => ring.ids(), alsoReads, readsUntagged: legacy && !legacy.hasTag },
  };

  return inherit(traits as Definition<Model, string>, {
    storage: { kind: 'text' },
    queryable: isSearchable ? 'equality' : 'none',
    // Nothing can be seen, listed or added up in a ciphertext.
    values: undefined,
    shape: { layout, fields: undefined, items: undefined, isPlainJson: undefined },
    model: { isPlainNumber: false },
    search: {
      spellings: isSearchable ? [{ spell: secretly(spell), most }] : undefined,
      nearest: undefined,
      dateForm: undefined,
      members: undefined,
      claims: looksSealed,
      guesses: (raw) => !looksSealed(raw),
    },
    secrecy: { isWhole: true, isRandom: !deterministic, identity: secretly((model: Model) => identify(model) ?? null) },
    encode: secretly(encode),
    reader,
    equals: secretly(traits.equals),
    snapshot: secretly(traits.snapshot),
  });
}

function checked(given: EncryptedOptions): EncryptedOptions {
  const options = checkedOptions('encrypted', given, OPTION_TYPES);
  // An ignored `iv` or a misspelled `deterministic` would be a silent surprise.
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown) throw invalidDefinition(`Found the option ${unknown}, expected only ${OPTIONS.join(', ')}.`);
  const { context = '', legacy } = options;
  if (typeof context !== 'string' || checkText(context).length > MAX_CONTEXT_LENGTH) {
    throw invalidDefinition(`Found a bad context, expected text of at most ${MAX_CONTEXT_LENGTH} characters.`);
  }
  if (legacy !== undefined && typeof legacy.decrypt !== 'function') {
    throw invalidDefinition('Found a bad legacy option, expected the result of typeormEncrypted().');
  }
  return options;
}
