import { unlessRefused } from '../core/refusals.js';
import type { ColumnCodec } from '../dialects/column-codec.js';
import { formatColumnType } from '../dialects/column-type.js';
import type { RealColumn } from './table.js';

/** All that an enum or boolean converter writes, or `undefined` for any other. */
export function writtenMembers({ converter }: ColumnCodec): unknown[] | undefined {
  const { values } = converter as { values?: readonly unknown[] };
  return values?.map((model) => converter.encode(model));
}

/** What the converter writes after it has read `stored`, which shows how much of such a value it keeps. */
export function rewritten({ converter }: ColumnCodec, stored: string): string | undefined {
  return unlessRefused<string | undefined>(() => String(converter.encode(converter.decode(stored))), undefined);
}

/** `harm` says what the real type does to the values. */
export function typeMismatch({ handler, item }: ColumnCodec, real: RealColumn, harm: string): string {
  const expected = formatColumnType(handler.columnType) + (item ? '[]' : '');
  return `Found the type ${real.sqlType.toLowerCase()}, expected ${expected}: ${harm}. Change the type, with convertColumn() if the values must change too, or declare the real type on the column.`;
}
