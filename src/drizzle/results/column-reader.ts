import { isBytes } from '../../core/built-in-objects.js';
import { relocated } from '../../core/conversion-error.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { changedOnTheWay, type Packable } from '../../dialects/packing.js';
import { precisionLost } from '../../dialects/precision-lost.js';
import { isVersion1 } from '../chunks.js';

export function packableOf({ converter, handler, item }: ColumnCodec): Packable {
  return {
    kind: converter.storage.kind,
    typeName: handler.columnType.name,
    isArray: !!item,
    isOwnType: converter.storage.sqlType !== undefined,
  };
}

/**
 * Reads what Drizzle hands to a column, with our hooks or without. What happened to a value on its way is judged before
 * the converter sees it, so that no fallback or older format takes it for a bad row.
 */
export function readerOf(codec: ColumnCodec): (raw: unknown) => unknown {
  const column = packableOf(codec);
  const unpack = codec.dialect.packing.unpacker(column);
  const storedOf = (raw: unknown): unknown => {
    if (raw === undefined) throw changedOnTheWay(raw);
    if (!Array.isArray(raw) || column.kind === 'json') return raw === null ? raw : unpack(raw);
    if (column.isArray && raw.some(isDoubtfulItem)) throw precisionLost(raw, 'an array as text');
    // D1 returns bytes as a list. On 0.45 that may also be what a nested query made of them, taking them for JSONB.
    return isVersion1 && !column.isArray && column.kind === 'bytes' ? Uint8Array.from(raw as number[]) : unpack(raw);
  };
  return (raw) => {
    if (typeof raw === 'number') return codec.read(raw);
    let stored: unknown;
    try {
      stored = storedOf(raw);
    } catch (error) {
      throw relocated(error, codec.location);
    }
    return codec.read(stored);
  };
}

/** postgres.js 3 parses a NULL item as the text NULL, as `false` or as empty bytes. */
function isDoubtfulItem(item: unknown): boolean {
  return item === 'NULL' || item === false || Number.isNaN(item) || (isBytes(item) && item.length === 0);
}
