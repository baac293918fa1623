import { isBytes } from '../../core/built-in-objects.js';
import { fromHex, toHex } from '../../core/formats/hex.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { COLUMN, COLUMN_AS_TEXT, fragment } from '../sql-fragment.js';

// JSON cannot hold a blob. The prefix tells one from text that another program left in the column.
const HEX_PREFIX = '\u0001hex:';

export function bytesHandler(columnType: ColumnType): TypeHandler<Uint8Array> {
  return {
    columnType,
    queryable: 'order',
    toDriver: (stored) => stored,
    asText: { kind: 'bytes', spell: (bytes) => toHex(bytes as Uint8Array), parse: (hex) => fragment`unhex(${hex})` },
    fromDriver: (raw) =>
      typeof raw === 'string' && raw.startsWith(HEX_PREFIX) ? fromHex(raw.slice(HEX_PREFIX.length)) : raw,
    literal: (stored) => `X'${toHex(stored)}'`,
    insideJson: fragment`CASE typeof(${[COLUMN]}) WHEN 'blob' THEN char(1) || 'hex:' || hex(${[COLUMN]}) ELSE ${[COLUMN]} END`,
  };
}

/** Text as its UTF-8 bytes, which is how Drizzle's `blob` holds JSON and bigints. Rows that hold it plainly read too. */
export function inBlob(asText: TypeHandler, plain: TypeHandler): TypeHandler {
  const bytes = bytesHandler(asText.columnType);
  const encode = (stored: unknown): Uint8Array => new TextEncoder().encode(String(asText.toDriver(stored)));
  return {
    columnType: plain.columnType,
    queryable: plain.queryable,
    isJsonText: !!plain.isJsonText,
    asText: bytes.asText,
    // An integer in it may be too large for JSON.
    insideJson: COLUMN_AS_TEXT,
    toDriver: encode,
    literal: (stored) => bytes.literal(encode(stored)),
    fromDriver(raw) {
      const value = isBytes(raw) ? decoded(raw) : raw;
      return plain.fromDriver ? plain.fromDriver(value) : value;
    },
    comparable: (value) => (plain.comparable ?? plain.operand ?? ((text) => text))(fragment`CAST(${value} AS TEXT)`),
  };
}

function decoded(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw refusal(
      'INVALID_FORMAT',
      bytes,
      'text in UTF-8',
      "Repair the row. For SQLite's binary JSONB, select json() of it.",
    );
  }
}
