import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { precisionLost } from '../precision-lost.js';
import { COLUMN_AS_TEXT } from '../sql-fragment.js';
import { sentAsText } from './text.js';

const add = (column: string, amount: string): string => `${column} + ${amount}`;

export function numberHandler(columnType: ColumnType): TypeHandler<number> {
  return { ...sentAsText(columnType), toDriver: (stored) => stored, add };
}

export function int64Handler(columnType: ColumnType): TypeHandler<bigint> {
  return {
    ...sentAsText(columnType),
    fromDriver(raw) {
      if (typeof raw === 'number' && !Number.isSafeInteger(raw)) throw precisionLost(raw, 'a 64-bit integer as text');
      return raw;
    },
    insideJson: COLUMN_AS_TEXT,
    add,
  };
}

export function decimalHandler(columnType: ColumnType, precision: number): TypeHandler<string> {
  return {
    ...sentAsText(columnType),
    fromDriver(raw) {
      if (typeof raw === 'number' && precision > DOUBLE_DIGITS) throw precisionLost(raw, 'a wide decimal as text');
      return raw;
    },
    insideJson: COLUMN_AS_TEXT,
    add,
  };
}

export function boolHandler(columnType: ColumnType): TypeHandler<boolean> {
  return { columnType, queryable: 'order', toDriver: (stored) => stored, literal: String };
}
