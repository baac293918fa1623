import { fromHex, toHex } from '../../core/formats/hex.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { COLUMN, fragment } from '../sql-fragment.js';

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
