import type { AnyConverter } from '../core/converter.js';
import { unlessRefused } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';
import type { ColumnCodec } from '../dialects/column-codec.js';
import { formatColumnType } from '../dialects/column-type.js';
import type { RealColumn } from './table.js';

// For formats of a fixed shape, values that give the shortest text, the longest, and the one most like a number.
const EXTREMES: Partial<Record<string, readonly string[]>> = {
  uuidAsString: ['10000000-0000-4000-8000-000000000000'],
  dateAsString: ['2001-02-03T04:05:06.000Z', '2001-02-03T04:05:06.123Z'],
};

/** All that an enum or boolean converter writes, or `undefined` for any other. */
export function writtenMembers({ converter }: ColumnCodec): unknown[] | undefined {
  const { values } = converter as { values?: readonly unknown[] };
  return values?.map((model) => converter.encode(model));
}

/** Texts that stand for all that the converter writes, if there are such. */
export function writtenTexts(codec: ColumnCodec): string[] | undefined {
  const texts =
    writtenMembers(codec)?.map(String) ??
    EXTREMES[writtenFormat(codec.converter)]?.map((stored) => rewritten(codec, stored));
  return texts?.every((text) => text !== undefined) ? texts : undefined;
}

/** The factory's name. Of `withLegacy`, that of the format which it writes. */
export function writtenFormat(converter: AnyConverter): string {
  const { name = converter.storage.kind, formats: [current] = [] } = traitsOf(converter).shape.layout ?? {};
  return current ? writtenFormat(current) : name;
}

/** What the converter writes after it has read `stored`, which shows how much of such a value it keeps. */
export function rewritten({ converter }: ColumnCodec, stored: string): string | undefined {
  // No fallback may hear of a value that no row holds.
  const read = traitsOf(converter).reader({ origin: 'column', isStrict: true });
  return unlessRefused<string | undefined>(() => String(converter.encode(read(stored))), undefined);
}

/** `harm` says what the real type does to the values. */
export function typeMismatch({ handler, item }: ColumnCodec, real: RealColumn, harm: string): string {
  const expected = formatColumnType(handler.columnType) + (item ? '[]' : '');
  return `Found the type ${real.sqlType.toLowerCase()}, expected ${expected}: ${harm}. Change the type, with convertColumn() if the values must change too, or declare the real type on the column.`;
}
