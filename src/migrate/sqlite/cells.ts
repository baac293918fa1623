import { fromHex } from '../../core/formats/hex.js';
import type { Cell } from '../../drivers/driver.js';

// Drivers round large integers, cut text at a NUL, and turn bytes that are not UTF-8 into U+FFFD. So each value is
// selected as a number, or as text whose first character says what it is.

/** No converter reads it, and the error names it. */
class TextThatIsNotUtf8 {}

export function valueCell(column: string, isUtf8: boolean): string {
  const json = `json_quote(${column} || '')`;
  // Text with a U+FFFD of its own goes as bytes, so that any other U+FFFD stands for damage.
  const text = isUtf8
    ? `CASE WHEN instr(${column}, char(65533)) THEN 't' || hex(${column}) ELSE ${json} END`
    : `'j' || ${json}`;
  const real = `CASE WHEN abs(${column}) < 9e999 THEN ${column} WHEN ${column} > 0 THEN 'fInfinity' ELSE 'f-Infinity' END`;
  return cell(column, text, real);
}

export function valueOf(cell: Cell | undefined): unknown {
  if (typeof cell !== 'string') return cell;
  const rest = cell.slice(1);
  switch (cell[0]) {
    case 'i':
      return BigInt(rest);
    case 'f':
      return Number(rest);
    case 'b':
      return fromHex(rest);
    case 't':
      return decoded(fromHex(rest));
    case 'j':
      return JSON.parse(rest);
    default:
      return cell.includes('\ufffd') ? new TextThatIsNotUtf8() : JSON.parse(cell);
  }
}

/** A part of a key, which `KEY_OPERAND` turns back into the very same value. */
export function keyCell(column: string): string {
  return cell(column, `'t' || hex(${column})`, column);
}

export const KEY_OPERAND = `(SELECT CASE substr(cell, 1, 1) WHEN 'i' THEN CAST(substr(cell, 2) AS INTEGER)
  WHEN 't' THEN CAST(unhex(substr(cell, 2)) AS TEXT) WHEN 'b' THEN unhex(substr(cell, 2)) ELSE cell END FROM (SELECT ? AS cell))`;

/** The driver binds every number as a REAL, which a column without a type would keep. */
export function bindable(value: unknown): unknown {
  return Number.isSafeInteger(value) ? BigInt(value as number) : value;
}

function cell(column: string, text: string, real: string): string {
  return `CASE typeof(${column}) WHEN 'text' THEN ${text} WHEN 'integer' THEN 'i' || ${column} WHEN 'real' THEN ${real} WHEN 'blob' THEN 'b' || hex(${column}) END`;
}

function decoded(bytes: Uint8Array): unknown {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return new TextThatIsNotUtf8();
  }
}
