import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import type { Storage, StorageKind } from '../../core/converter.js';
import { lossyColumnType } from '../column-type.js';
import type { ColumnType, Dialect, TypeHandler } from '../dialect.js';
import { BRACKETED_NAME, tokenPattern } from '../sql-tokens.js';
import { inTextColumn } from '../text-column.js';
import { affinityOf, type Affinity } from './affinity.js';
import { bytesHandler } from './bytes.js';
import { memberCondition } from './checks.js';
import { arrayHas, field, jsonHandler, listHas } from './json.js';
import { boolHandler, decimalHandler, int64Handler, numberHandler, wideDecimalHandler } from './numbers.js';
import { sqliteRetyping } from './retyping.js';
import { packing } from './packing.js';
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

export const sqlite: Dialect = {
  name: 'sqlite',
  hasArrays: false,
  hasEnumTypes: false,
  hasSizedTypes: false,
  hasDefaultKeyword: false,
  hasTextProtocol: false,
  tokens: tokenPattern(BRACKETED_NAME),
  nestsComments: false,
  retyping: sqliteRetyping,
  unambiguous: (sql) => sql,
  packing,
  keepsText: () => true,
  memberCondition,
  field: (document, path, storage) => field(document, path, storage, sqlite.handlerFor(storage)),
  arrayHas,
  listHas,
  handlerFor(storage, declared) {
    const isWide = (storage.precision ?? 0) > DOUBLE_DIGITS;
    const natural = { name: isWide ? 'text' : (NATURAL_TYPES[storage.kind] ?? 'text') };
    const columnType = declared ?? natural;
    const affinity = affinityOf(columnType);
    const makesNumbers = affinity !== 'text' && affinity !== 'blob';
    if ((isWide && makesNumbers) || (storage.kind === 'int64' && affinity === 'real')) {
      throw lossyColumnType(columnType, natural);
    }
    if (storage.kind === 'text' && makesNumbers) return textHandler(columnType, checkNotNumeric);
    return handlerFor(storage, columnType, affinity === 'text' || isWide);
  },
};

function handlerFor(storage: Storage, columnType: ColumnType, holdsText: boolean): TypeHandler {
  const { kind } = storage;
  const asText = inTextColumn(storage, textHandler(columnType));
  switch (kind) {
    case 'int':
    case 'safeInt':
    case 'float':
      return holdsText ? asText : numberHandler(columnType, kind);
    case 'int64':
      return holdsText ? asText : int64Handler(columnType);
    case 'decimal':
      return holdsText ? wideDecimalHandler(asText, storage) : decimalHandler(columnType, storage);
    case 'bool':
      return holdsText ? asText : boolHandler(columnType);
    case 'bytes':
      return bytesHandler(columnType);
    case 'timestamp':
    case 'dateTime':
      return timestampHandler(columnType);
    case 'json':
      return jsonHandler(asText);
    default:
      return asText;
  }
}
