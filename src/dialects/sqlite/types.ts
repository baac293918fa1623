import type { Storage, StorageKind } from '../../core/converter.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { inTextColumn } from '../text-column.js';
import { affinityOf, type Affinity } from './affinity.js';
import { bytesHandler, inBlob } from './bytes.js';
import { jsonHandler } from './json.js';
import {
  asDoubles,
  boolHandler,
  decimalHandler,
  int64Handler,
  isWide,
  numberHandler,
  numeralsAsText,
} from './numbers.js';
import { checkNotNumeric, textHandler, timestampHandler } from './text.js';

const NATURAL_TYPES: Partial<Record<StorageKind, Affinity>> = {
  int: 'integer',
  safeInt: 'integer',
  int64: 'integer',
  bool: 'integer',
  float: 'real',
  decimal: 'real',
  bytes: 'blob',
};

/** Any column can hold any value, but its affinity may change one on the way in. */
export function handlerFor(storage: Storage, declared?: ColumnType): TypeHandler {
  const { kind } = storage;
  const columnType = declared ?? { name: isWide(storage) ? 'text' : (NATURAL_TYPES[kind] ?? 'text') };
  const affinity = affinityOf(columnType);
  const asText = inTextColumn(storage, textHandler(columnType));
  const orInBlob = (plain: TypeHandler): TypeHandler => (columnType.name === 'blob' ? inBlob(asText, plain) : plain);
  const holdsText = affinity === 'text';
  switch (kind) {
    case 'text':
      return holdsText || affinity === 'blob' ? asText : textHandler(columnType, checkNotNumeric);
    case 'int':
    case 'safeInt':
      return holdsText ? asText : numberHandler(columnType, kind);
    case 'float':
      return holdsText ? numeralsAsText(asText, storage) : numberHandler(columnType, kind);
    case 'int64':
      if (affinity === 'real') return { ...int64Handler(columnType), ...asDoubles(columnType), add: undefined };
      return holdsText ? asText : orInBlob(int64Handler(columnType));
    case 'decimal':
      if (affinity === 'blob' && isWide(storage)) return orInBlob(numeralsAsText(asText, storage));
      return holdsText ? numeralsAsText(asText, storage) : decimalHandler(columnType, storage);
    case 'bool':
      return holdsText ? asText : boolHandler(columnType);
    case 'bytes':
      return bytesHandler(columnType);
    case 'timestamp':
    case 'dateTime':
      return timestampHandler(columnType, storage);
    case 'json':
      return orInBlob(jsonHandler(asText));
    default:
      return asText;
  }
}
