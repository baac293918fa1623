import type { PathSegment } from '../core/conversion-error.js';
import type { Queryable, Storage, StorageKind } from '../core/converter.js';
import type { Packing } from './packing.js';
import type { DriverValue, SqlFragment, TextBinding } from './sql-fragment.js';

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
  /** A document comes from the driver as its text, which nothing has parsed. */
  readonly isJsonText?: boolean;
  /** For DDL, which takes no parameters. */
  literal(stored: Stored): string;
  /** A second spelling that rows of this type may hold. It sorts right after the written one. */
  readonly alsoSpelled?: ((written: DriverValue) => DriverValue) | undefined;
  /** Wraps both sides of an equality, where equal values can be stored differently. */
  readonly comparable?: (value: SqlFragment) => SqlFragment;
  /** Wraps a bound value, where drivers would not all send it alike. */
  readonly operand?: ((bound: SqlFragment) => SqlFragment) | undefined;
  readonly asText?: TextBinding | undefined;
  /** How to select the column into a JSON aggregate, if JSON would lose part of it. `fromDriver` reads the result. */
  readonly insideJson?: SqlFragment | undefined;
  /** How to select the column where even a driver that we know may lose part of it by parsing. `fromDriver` reads the result. */
  readonly unparsed?: SqlFragment | undefined;
  /** SQL for the present moment, if the type holds one. */
  readonly now?: string;
  /** The database's plain `now()` would store the session's local time here, so `now` must replace it. */
  readonly needsOwnNow?: boolean;
  /** SQL for `column + amount` that is exact or fails, if the database can do that. */
  readonly add?: (column: string, amount: string) => string;
}

/** SQL for changing a column's type with no program at hand, as in a generated migration. Names come quoted. */
export interface Retyping {
  /** ALTER TABLE can do it. Otherwise the table is rebuilt. */
  readonly isInPlace: boolean;
  /** A statement that fails with `message` if a row meets the condition, or if the condition cannot be worked out. */
  failIfAny(table: string, condition: string, message: string): string;
  /** The condition that a value of this kind would not be the same in the other type. */
  wouldChange(column: string, from: string, to: string, kind: StorageKind): string;
  /** The JSON type of a document, such as `object`. */
  jsonType(column: string): string;
}

/** All that differs between databases. Shared code asks for a capability, and never for the name. */
export interface Dialect {
  /** For messages, and as the key of a table. */
  readonly name: string;
  readonly hasArrays: boolean;
  readonly hasEnumTypes: boolean;
  /** A type's length, precision and scale hold for its values. */
  readonly hasSizedTypes: boolean;
  /** An INSERT can give `DEFAULT` as a value. */
  readonly hasDefaultKeyword: boolean;
  /** Every value can be sent and fetched as its text, which the database parses as the column's type. */
  readonly hasTextProtocol: boolean;
  /** Matches each token of its SQL. */
  readonly tokens: RegExp;
  readonly nestsComments: boolean;
  readonly retyping: Retyping;
  /** The type of a key that the database fills with a UUID, if it has one. */
  readonly uuidType?: string;
  /** The same DDL, spelled so that no setting of the session changes what its literals mean. */
  unambiguous(sql: string): string;
  readonly packing: Packing;
  /** Whether text that is bound for a column of this type comes back letter for letter. */
  keepsText(type: ColumnType): boolean;
  /** The condition of a CHECK that allows NULL and these literals. */
  memberCondition(literals: readonly string[]): SqlFragment;
  /** With `declared`, a handler for a column type that the application chose. It throws if that type loses data. */
  handlerFor(storage: Storage, declared?: ColumnType): TypeHandler;
  /** A value inside a document, as an expression of the SQL type that the returned handler is for. */
  field(document: SqlFragment, path: readonly PathSegment[], storage: Storage): [SqlFragment, TypeHandler];
  /** Whether a JSON array has one of these items, each bound as JSON text. */
  arrayHas(array: SqlFragment, items: readonly SqlFragment[], areScalars: boolean): SqlFragment;
  /** Whether a document holds a part, which is bound as JSON text. */
  readonly jsonContains?: (document: SqlFragment, part: SqlFragment) => SqlFragment;
  /** Whether text has a part that, without its outer spaces, meets a condition. */
  listHas(list: SqlFragment, separator: string, condition: (part: SqlFragment) => SqlFragment): SqlFragment;
}
