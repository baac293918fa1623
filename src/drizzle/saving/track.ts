import { getTableColumns, type Column, type Table } from 'drizzle-orm';
import { sameBytes } from '../../core/base/bytes.js';
import { isBytes, isDate } from '../../core/built-in-objects.js';
import { sameEntries } from '../../core/documents/json-value.js';
import { columnCodecOf } from '../chunks.js';

/**
 * Follows one row.
 *
 * @example
 * const tracker: Tracker<Order> = track(orders, order);
 */
export interface Tracker<Row> {
  /** The columns that differ from when tracking began. It is `{}` if none does, which `.set()` rejects. */
  changes(): Partial<Row>;
  hasChanges(): boolean;
}

/**
 * Finds what changed in a row, in place or by assignment, with each converter's own `snapshot` and `equals`.
 *
 * @example
 * const tracker = track(orders, order);
 * order.lines.push(line);
 * if (tracker.hasChanges()) await db.update(orders).set(tracker.changes()).where(eq(orders.id, order.id));
 */
export function track<Source extends Table, Row extends Partial<Source['$inferSelect']>>(
  table: Source,
  row: Row,
): Tracker<Pick<Row, keyof Row & keyof Source['$inferSelect']>>;
export function track(table: Table, row: Record<string, unknown>): Tracker<Record<string, unknown>> {
  const watches = Object.entries<Column>(getTableColumns(table)).map(([key, column]) => ({
    key,
    isSame: watch(column, row[key]),
  }));
  const changedKeys = (): string[] =>
    watches.filter(({ key, isSame }) => row[key] !== undefined && !isSame(row[key])).map(({ key }) => key);
  return {
    changes: () => Object.fromEntries(changedKeys().map((key) => [key, row[key]])),
    hasChanges: () => changedKeys().length > 0,
  };
}

function watch(column: Column, value: unknown): (current: unknown) => boolean {
  if (value == null) return (current) => current === value;
  const codec = columnCodecOf(column);
  if (codec) {
    const snapshot = codec.snapshot(value);
    return (current) => codec.equals(snapshot, current);
  }
  // A plain column has changed if what it sends to the driver has.
  const sent: unknown = structuredClone(column.mapToDriverValue(value));
  return (current) => current !== null && sameData(sent, column.mapToDriverValue(current));
}

function sameData(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return Object.is(a, b);
  if (isDate(a) || isDate(b)) return isDate(a) && isDate(b) && a.getTime() === b.getTime();
  if (isBytes(a) || isBytes(b)) return isBytes(a) && isBytes(b) && sameBytes(a, b);
  return Array.isArray(a) === Array.isArray(b) && sameEntries({ ...a }, { ...b }, sameData);
}
