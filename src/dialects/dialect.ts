import type { PathSegment } from '../core/conversion-error.js';
import type { Queryable, Storage } from '../core/converter.js';
import type { SqlFragment } from './sql-fragment.js';

/** What every supported driver can bind. */
export type DriverValue = string | number | bigint | boolean | Uint8Array;

export interface ColumnType {
  /** In lower case, as the database's catalogue spells it. */
  readonly name: string;
  readonly length?: number | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
}

/** How one database holds one kind of stored value. It is never given null. */
export interface TypeHandler<Stored = unknown> {
  readonly columnType: ColumnType;
  /** The most that the database's own comparison of this type can answer. */
  readonly queryable: Queryable;
  toDriver(stored: Stored): DriverValue;
  /** Left out where a converter's `decode` takes the driver's value as it is. */
  readonly fromDriver?: ((raw: unknown) => unknown) | undefined;
  /** For DDL, which takes no parameters. */
  literal(stored: Stored): string;
  /** A second spelling that rows of this type may hold. It sorts right after the written one. */
  readonly alsoSpelled?: ((written: DriverValue) => DriverValue) | undefined;
  /** Wraps both sides of an equality, where equal values can be stored differently. */
  readonly comparable?: (value: SqlFragment) => SqlFragment;
  /** Wraps a bound value in a filter, where drivers would not all send it alike. */
  readonly operand?: (bound: SqlFragment) => SqlFragment;
  /** How to select the column into a JSON aggregate, if JSON would lose part of it. `fromDriver` reads the result. */
  readonly insideJson?: SqlFragment | undefined;
  /** How to select the column for a driver whose own parsing may lose part of it. `fromDriver` reads the result. */
  readonly unparsed?: SqlFragment | undefined;
  /** SQL for the present moment, if the type holds one. */
  readonly now?: string;
  /** SQL for `column + amount` that is exact or fails, if the database can do that. */
  readonly add?: (column: string, amount: string) => string;
}

export interface Dialect {
  readonly name: 'postgres' | 'sqlite';
  /** With `declared`, a handler for a column type that the application chose. It throws if that type loses data. */
  handlerFor(storage: Storage, declared?: ColumnType): TypeHandler;
  /** A value inside a document, as an expression of the SQL type that the returned handler is for. */
  field(document: SqlFragment, path: readonly PathSegment[], storage: Storage): [SqlFragment, TypeHandler];
  /** Whether a JSON array has one of these items, each bound as JSON text. */
  arrayHas(array: SqlFragment, items: readonly SqlFragment[], areScalars: boolean): SqlFragment;
  /** Whether text has a part that, without its outer spaces, meets a condition. */
  listHas(list: SqlFragment, separator: string, condition: (part: SqlFragment) => SqlFragment): SqlFragment;
}
