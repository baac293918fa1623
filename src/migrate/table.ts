import { isBytes } from '../core/built-in-objects.js';
import { ConversionError, partsOf, type ErrorLocation } from '../core/conversion-error.js';
import { preview } from '../core/preview.js';
import type { ColumnType, Dialect } from '../dialects/dialect.js';
import { spellBytes } from '../dialects/postgres/bytes.js';
import { locationOf, type ColumnName } from './options.js';

type Eventually<Value> = Value | Promise<Value>;

/** A stored value, `raw`, and the values `k0`, `k1` and so on that find its row again. */
export type Row = Readonly<Record<string, unknown>>;

/** A row's primary key, by column. What a number cannot hold is text. */
export type RowKey = Readonly<Record<string, string | number | null>>;

export interface Change {
  readonly row: Row;
  readonly value: unknown;
}

export interface ColumnShape {
  readonly dialect: Dialect;
  readonly location: ErrorLocation;
  /** Of an array, its items' type. */
  readonly type: ColumnType;
  readonly isArray: boolean;
}

/** One column of a live table. Postgres values come and go as text. */
export interface TableColumn extends ColumnShape {
  /** It is part of the table's key, or a foreign key points at it. */
  readonly isKey: boolean;
  count(): Eventually<number>;
  scan(size: number): AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;
  /** The next rows in key order. */
  page(after: Row | undefined, size: number): Eventually<readonly Row[]>;
  /** Writes each value if its row still holds what was read, and tells how many did. */
  replace(changes: readonly Change[], lockTimeout: number | undefined): Eventually<number>;
  keyOf(row: Row): Eventually<RowKey>;
}

export function keyPart(value: unknown): string | number | null {
  if (isBytes(value)) return spellBytes(value);
  if (typeof value !== 'bigint') return value as string | number | null;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

export function formatKey(key: RowKey): string {
  const parts = Object.entries(key).map(([name, value]) => `${name} = ${preview(value)}`);
  return `the row with ${parts.join(', ')}`;
}

/** The same failure, with where its value was found. Other errors pass through. */
export function foundIn(error: unknown, place: string, outcome = 'Nothing was changed.'): unknown {
  if (!(error instanceof ConversionError)) return error;
  return new ConversionError(error.code, `In ${place}: ${partsOf(error).problem} ${outcome}`, partsOf(error));
}

export function notFound(what: 'table' | 'column', name: ColumnName): ConversionError {
  const advice =
    what === 'table'
      ? 'Check that it has been created, and give any schema as an option.'
      : 'Use its name in the database, not the property.';
  return new ConversionError('INVALID_DEFINITION', `Found no such ${what}. ${advice}`, locationOf(name));
}

/** `obstacles` are named things that rest on the old values. */
export function refuseIfAny(obstacles: readonly string[], location: ErrorLocation): void {
  if (obstacles.length === 0) return;
  const problem =
    `Found what a conversion cannot carry over: ${[...new Set(obstacles)].join('; ')}. ` +
    'Drop it first, and create it again for the new values. Nothing was changed.';
  throw new ConversionError('UNSUPPORTED', problem, location);
}
