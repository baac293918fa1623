import type { Converter, StorageKind } from '../converter.js';
import { fromBase64, toBase64 } from '../formats/base64.js';
import { wrongType } from '../refusals.js';
import type { Source } from '../traits.js';
import type { JsonValue } from './json-value.js';

/** Encodes a model as it is spelled inside JSON. Only an absent `optional` gives `undefined`. */
export function jsonWriter<Model>(converter: Converter<Model>): (model: Model) => JsonValue | undefined {
  const { kind } = converter.storage;
  if (kind !== 'int64' && kind !== 'bytes') return (model) => converter.encode(model) as JsonValue | undefined;
  return (model) => {
    const stored = converter.encode(model) as bigint | Uint8Array | null | undefined;
    if (stored == null) return stored;
    return typeof stored === 'bigint' ? String(stored) : toBase64(stored);
  };
}

/** Values inside a stored document. */
export const DOCUMENT: Source = {
  origin: 'document',
  unwrapper: ({ kind }) => (kind === 'bytes' ? fromBase64 : undefined),
};

const STRICT_DOCUMENT: Source = { ...DOCUMENT, isStrict: true };

const NON_STRING_TYPES: Partial<Record<StorageKind, string>> = {
  int: 'number',
  safeInt: 'number',
  float: 'number',
  bool: 'boolean',
};

/** Values sent by a client. Unlike an old row, a client can be told to send the right JSON type. */
export const REQUEST: Source = {
  origin: 'request',
  isStrict: true,
  unwrapper({ kind }) {
    if (kind === 'json') return undefined;
    if (kind === 'bytes') return fromBase64;
    const type = NON_STRING_TYPES[kind] ?? 'string';
    return (raw) => {
      if (typeof raw !== type) throw wrongType(raw, `a JSON ${type}`);
      return raw;
    };
  },
};

/** The source of the values inside a container that came from `source`. */
export function inside(source: Source): Source {
  if (source.origin === 'request') return REQUEST;
  return source.isStrict ? STRICT_DOCUMENT : DOCUMENT;
}
