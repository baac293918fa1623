import type { ConversionError } from '../core/conversion-error.js';
import type { StorageKind } from '../core/converter.js';
import { refusal } from '../core/refusals.js';
import type { SqlFragment } from './sql-fragment.js';

/** What packing needs to know of a column. */
export interface Packable {
  readonly kind: StorageKind;
  readonly typeName: string;
  readonly isArray: boolean;
  /** Its converter is built on `sqlType`. */
  readonly isOwnType?: boolean;
}

/**
 * Carries stored values past a driver, a proxy or a cache that may change them. The database packs each one into
 * something that all of them keep: ordinary text, or a number that JSON holds.
 */
export interface Packing {
  /** How to select the column packed. */
  pack(column: Packable): SqlFragment;
  /** Gives back the stored value, whether it was packed or not. It refuses what no such column can have returned. */
  unpacker(column: Packable): (raw: unknown) => unknown;
  /** A statement's rows, in their order, as a table whose columns have these names. */
  asTable(statement: SqlFragment, names: readonly string[]): SqlFragment;
}

/** Opens a packed value that could be taken for plain text. Text that opens with its first character is packed too. */
export const MARK = '\u0001~packed~';

export function isMarked(raw: unknown): raw is string {
  return typeof raw === 'string' && raw.charCodeAt(0) === 1 && raw.startsWith(MARK);
}

/** No row is at fault, so `withFallback` lets this error through. */
export function changedOnTheWay(found: unknown): ConversionError {
  return refusal(
    'SETUP_REQUIRED',
    found,
    'what this column stores, so the driver, a proxy, a query cache or a nested query has changed it',
    'Read it through a db from withConverters(). A proxy or a cache must return each row as the list of values that it got.',
  );
}
