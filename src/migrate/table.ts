import { isBytes } from '../core/built-in-objects.js';
import { ConversionError, partsOf, type ErrorLocation } from '../core/conversion-error.js';
import { preview } from '../core/preview.js';
import type { ColumnType, Dialect } from '../dialects/dialect.js';
import { spellBytes } from '../dialects/postgres/bytes.js';
import type { Cell, Session } from '../drivers/driver.js';
import { locationOf, type ColumnName, type TableName } from './options.js';

/** Runs one SELECT. Two of them need not share a connection. */
export type Read = (sql: string, values?: readonly (string | number)[]) => Promise<readonly (readonly Cell[])[]>;

export interface Row {
  /** The stored value of each column that was asked for. On Postgres it is text. */
  readonly values: readonly unknown[];
  /** What finds the row again. Only the engine that read it knows what these mean. */
  readonly locator: readonly Cell[];
}

/** A row's primary key, by column. What a number cannot hold is text. */
export type RowKey = Readonly<Record<string, string | number | null>>;

export interface ColumnShape {
  readonly dialect: Dialect;
  readonly location: ErrorLocation;
  /** Of an array, its items' type. */
  readonly type: ColumnType;
  readonly isArray: boolean;
  /** These two are given where a date is text. The first is set for a primary or foreign key. */
  readonly mayBeLinked?: boolean;
  readonly isUnique?: boolean;
}

/** A column as the catalogue has it. */
export interface RealColumn extends ColumnShape {
  readonly name: string;
  /** As SQL. */
  readonly sqlType: string;
  /** The default, as SQL. */
  readonly preset: string | null;
  readonly isGenerated: boolean;
  readonly nativeEnum?: { readonly labels: readonly string[] } | null;
}

/** A live table, for reading. */
export interface Table<Column extends RealColumn = RealColumn> {
  column(name: string): Column | undefined;
  /** Whether the column is part of the key by which rows are found. */
  isKey(name: string): boolean;
  count(): Promise<number>;
  /** Every row once, in batches. It fails if it cannot be sure of that. No value of `secrets` is sent back. */
  scan(columns: readonly RealColumn[], size: number, secrets: readonly string[]): AsyncIterable<readonly Row[]>;
  keyOf(row: Row): Promise<RowKey>;
  /** What the column's default stores, if that is a constant. */
  defaultOf(column: Column): Promise<unknown>;
}

export interface Change {
  readonly row: Row;
  readonly value: unknown;
}

/** Gives the new value for a row, or `undefined` to leave it as it is. */
export type Plan = (row: Row) => unknown;

/** One column of a live table, for writing beside the application. */
export interface Writer {
  readonly table: Table;
  readonly column: RealColumn;
  /** It is part of the table's key, or a foreign key points at it. */
  readonly isKey: boolean;
  /** A transaction was open at the start, and every write is part of it. */
  readonly isJoined: boolean;
  /** The next rows in key order. */
  page(after: Row | undefined, size: number): Promise<readonly Row[]>;
  /** Writes each value whose row is still as it was read, and returns the other changes. It waits for no row. */
  replace(changes: readonly Change[]): Promise<readonly Change[]>;
  /** Waits for one row, and reads, plans and writes it under a lock. A trigger or policy may skip the write. */
  replaceLocked(row: Row, plan: Plan): Promise<{ written: number; skipped: number }>;
  /** Whether the row holds what it held when it was read. */
  isUnchanged(row: Row): Promise<boolean>;
  /** Removes the copies of replaced values that the database keeps, as far as it can without a long lock. */
  forgetOldValues(): Promise<void>;
}

export function columnOf<Column extends RealColumn>(table: Pick<Table<Column>, 'column'>, name: ColumnName): Column {
  const column = table.column(name.column);
  if (column) return column;
  throw notFound('column', name);
}

export async function* pagesOf(
  page: (after: Row | undefined) => Promise<readonly Row[]>,
): AsyncIterable<readonly Row[]> {
  for (let rows = await page(undefined); rows.length > 0; rows = await page(rows.at(-1))) yield rows;
}

export function readerOf(session: Session): Read {
  return async (sql, values = []) =>
    (await session.query(sql, values as string[])).map((row) => Object.values(row) as Cell[]);
}

/** A key can itself be a column that is still to be encrypted. */
export function withoutSecrets(key: RowKey, secrets: readonly string[]): RowKey {
  return Object.fromEntries(
    Object.entries(key).map(([name, part]) => [name, secrets.includes(name) ? '(secret)' : part]),
  );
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

export function notFound(what: 'table' | 'column', name: TableName): ConversionError {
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
