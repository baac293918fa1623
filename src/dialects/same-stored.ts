import { readBoolean } from '../core/base/bool.js';
import { copyBytes, sameBytes } from '../core/base/bytes.js';
import { isBytes, isDate } from '../core/built-in-objects.js';
import { parseMoment, parseTime } from '../core/formats/moment.js';
import { parseNumeral } from '../core/formats/numeral.js';
import type { ColumnCodec } from './column-codec.js';
import type { DriverValue } from './sql-fragment.js';

/** Whether a value from the database is the one that binding `written` would store. It is not for documents. */
export function isSameStored(
  { dialect, handler, converter }: ColumnCodec,
  raw: unknown,
  written: DriverValue | null,
): boolean {
  if (raw === written) return true;
  // A Date has been through the driver's parser, which keeps no spelling.
  if (isDate(raw)) return true;
  // A strict timestamp's handler would respell it.
  const value = converter.storage.isStrict ? raw : (handler.fromDriver?.(raw) ?? raw);
  if (isBytes(written) && converter.storage.kind !== 'bytes')
    return String(value) === String(handler.fromDriver?.(written));
  if (isBytes(written)) return typeof value === 'object' && sameBytes(copyBytes(value), written);
  // A handler with an operand may send a number as its digits.
  const isNumber = typeof value !== 'string' && !!handler.operand;
  if (typeof written === 'string' && dialect.keepsText(handler.columnType) && !isNumber) return value === written;
  return (
    JSON.stringify(meaningOf(converter.storage.kind, value)) ===
    JSON.stringify(meaningOf(converter.storage.kind, written))
  );
}

/** For types that the database prints in its own way. */
function meaningOf(kind: string, value: unknown): unknown {
  switch (kind) {
    case 'timestamp':
    case 'dateTime':
    case 'date':
      return { ...parseMoment(value), offset: 0 };
    case 'time':
      return parseTime(value);
    case 'bool':
      return readBoolean(value);
    case 'text':
    case 'uuid':
      return value;
    default:
      return /^[-+.\de]+$/i.test(String(value)) ? parseNumeral(String(value)) : value;
  }
}
