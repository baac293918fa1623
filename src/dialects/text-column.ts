import type { Storage, StorageKind } from '../core/converter.js';
import { parseJsonText } from '../core/formats/json-text.js';
import type { TypeHandler } from './dialect.js';

// These kinds have one spelling, of which the order is the value's own.
const SORTS_AS_TEXT: readonly StorageKind[] = ['uuid', 'date', 'time', 'dateTime'];

/** Any kind but bytes in a text column, given that column's handler for plain text. */
export function inTextColumn({ kind }: Storage, text: TypeHandler<string>): TypeHandler {
  if (kind === 'text') return text;
  const spell: (stored: unknown) => string = kind === 'json' ? JSON.stringify : String;
  const asText = {
    ...text,
    toDriver: (stored: unknown) => text.toDriver(spell(stored)),
    literal: (stored: unknown) => text.literal(spell(stored)),
  };
  if (kind !== 'json') return { ...asText, queryable: SORTS_AS_TEXT.includes(kind) ? 'order' : 'equality' };
  // Equal documents can differ in key order and spacing.
  return {
    ...asText,
    queryable: 'none',
    isJsonText: true,
    fromDriver: (raw) => (typeof raw === 'string' ? parseJsonText(raw) : raw),
  };
}
