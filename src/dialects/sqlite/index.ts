import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import type { Storage, StorageKind } from '../../core/converter.js';
import { lossyColumnType } from '../column-type.js';
import type { ColumnType, Dialect, TypeHandler } from '../dialect.js';
import { inTextColumn } from '../text-column.js';
import { bytesHandler } from './bytes.js';
import { memberCondition } from './checks.js';
import { arrayHas, field, jsonHandler, listHas } from './json.js';
import { boolHandler, decimalHandler, int64Handler, numberHandler, wideDecimalHandler } from './numbers.js';
import { checkNotNumeric, textHandler, timestampHandler } from './text.js';

type Affinity = 'integer' | 'text' | 'blob' | 'real' | 'numeric';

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
  respellsDefaults: false,
  quotesInBrackets: true,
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

/** SQLite's own rules, in its order: https://www.sqlite.org/datatype3.html#determination_of_column_affinity */
function affinityOf({ name }: ColumnType): Affinity {
  if (name.includes('int')) return 'integer';
  if (/char|clob|text/.test(name)) return 'text';
  if (name === '' || name.includes('blob')) return 'blob';
  return /real|floa|doub/.test(name) ? 'real' : 'numeric';
}
