import type { Storage } from '../converter.js';
import { isBytes } from '../built-in-objects.js';
import type { Converter, JsonValue, StorageKind } from '../converter.js';
import { encoderOf } from '../define.js';
import { fromBase64, toBase64 } from '../formats/base64.js';
import { fromHex } from '../formats/hex.js';
import { parseJsonText } from '../formats/json-text.js';
import { formatNumeral, parseNumeral } from '../formats/numeral.js';
import { refusal, wrongType } from '../refusals.js';
import { traitsOf, type Reader, type Source } from '../traits.js';

/** Gives a function that spells a converter's models as JSON. Only an absent `optional` gives `undefined`. */
export type Spell = <Model>(converter: Converter<Model>) => (model: Model) => JsonValue | undefined;

/** Encodes a model as it is spelled inside JSON. */
export function jsonWriter<Model>(converter: Converter<Model>): (model: Model) => JsonValue | undefined {
  const [encode, { storage }] = [encoderOf(converter), converter];
  if (storage.kind !== 'int64' && storage.kind !== 'bytes' && !storage.isNumber)
    return encode as (model: Model) => JsonValue | undefined;
  return (model) => storedAsJson(encode(model), storage);
}

export function storedAsJson(stored: unknown, { isNumber }: Storage): JsonValue | undefined {
  if (typeof stored === 'bigint') return String(stored);
  if (isNumber && typeof stored === 'string') return Number(stored);
  return isBytes(stored) ? toBase64(stored) : (stored as JsonValue | undefined);
}

/** The stored value for what `storedAsJson` gave. */
export function jsonAsStored(json: JsonValue, { kind, isNumber }: Storage): unknown {
  if (kind === 'int64') return BigInt(json as string);
  if (isNumber) return formatNumeral(parseNumeral(`${json as number}`));
  return kind === 'bytes' ? fromBase64(json) : json;
}

/** Like `jsonWriter`, but with plaintext for ciphertext, so that equal models are spelled alike. It is never stored. */
export function identityWriter<Model>(converter: Converter<Model>): (model: Model) => JsonValue | undefined {
  const [write, identity] = [jsonWriter(converter), traitsOf(converter).secrecy?.identity];
  return identity ? (model) => (model == null ? (model as null | undefined) : identity(model)) : write;
}

/** Values inside a stored document. */
export const DOCUMENT: Source = {
  origin: 'document',
  unwrapper: ({ kind }) => (kind === 'bytes' ? fromBase64 : undefined),
};

const NON_STRING_TYPES: Partial<Record<StorageKind, string>> = {
  int: 'number',
  safeInt: 'number',
  float: 'number',
  bool: 'boolean',
};

/** Values sent by a client. Unlike an old row, a client can be told to send the right JSON type, and no finer date than fits. */
export const REQUEST: Source = {
  origin: 'request',
  isStrict: true,
  notice(event) {
    if (event.kind !== 'dropped digits') return;
    throw refusal('PRECISION_LOSS', event.found, 'whole milliseconds, as a Date holds', 'Leave the finer digits out.');
  },
  unwrapper({ kind, isNumber }) {
    if (kind === 'json') return undefined;
    if (kind === 'bytes') return fromBase64;
    const type = isNumber ? 'number' : (NON_STRING_TYPES[kind] ?? 'string');
    return (raw) => {
      if (typeof raw !== type) throw wrongType(raw, `a JSON ${type}`);
      return raw;
    };
  },
};

/** For JSON that we wrote, wherever it was found. */
export function asDocument({ isStrict, notice }: Source): Source {
  return isStrict || notice ? { ...DOCUMENT, isStrict, notice } : DOCUMENT;
}

/** The source of the values inside a container that came from `source`. */
export function inside(source: Source): Source {
  return source.origin === 'request' ? source : asDocument(source);
}

/** For values of any kind that now stand in a text column. */
export function textUnwrapper({ kind }: Storage): Reader<unknown> | undefined {
  if (kind === 'json') return (raw) => (typeof raw === 'string' ? parseJsonText(raw) : raw);
  if (kind === 'bytes')
    return (raw) => (typeof raw === 'string' && raw.startsWith('\\x') ? fromHex(raw.slice(2)) : raw);
  return undefined;
}
