import type { PathSegment } from '../core/conversion-error.js';
import type { AnyConverter, Queryable, Storage, StorageKind } from '../core/converter.js';
import type { Direction } from '../core/traits.js';
import type { Packing } from './packing.js';
import type { DriverValue, SqlFragment, TextBinding } from './sql-fragment.js';

export interface ColumnType {
  /** In lower case, as the database's catalogue spells it. */
  readonly name: string;
  readonly length?: number | undefined;
  readonly precision?: number | undefined;
  readonly scale?: number | undefined;
  /** What stands in its parentheses, if that is no size: `Point, 4326`. */
  readonly modifiers?: readonly string[] | undefined;
  /** Other rows hold its values as their keys, so a text that could be spelled better must stay as it is. */
  readonly isLinked?: boolean | undefined;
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
  /**
   * For an operand, which need not fit the column: the first value on that side of it that the column can hold. Past
   * them all, it is an infinity.
   */
  nearest?(stored: Stored, direction: Direction): DriverValue;
  /** Wraps both sides of a comparison, where equal values can be stored differently. */
  readonly comparable?: ((value: SqlFragment) => SqlFragment) | undefined;
  /** Turns a value that is not of this kind into NULL, so that it matches nothing. */
  readonly ifReadable?: ((value: SqlFragment) => SqlFragment) | undefined;
  /** Dates come in one text, which sorts as they do. */
  readonly isCanonical?: boolean;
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
  readonly add?: ((column: string, amount: string) => string) | undefined;
  /** The same for a sum of decimals, where the plain one would add up doubles. */
  readonly sum?: ((column: SqlFragment, distinct: SqlFragment) => SqlFragment) | undefined;
}

/** SQL for changing a column's type with no program at hand, as in a generated migration. Names come quoted. */
export interface Retyping {
  /** ALTER TABLE can do it. Otherwise the table is rebuilt. */
  readonly isInPlace: boolean;
  /** A statement that fails with `message` if a row meets the condition, or if the condition cannot be worked out. */
  failIfAny(table: string, condition: string, message: string): string;
  /** The condition that a value of this kind would not be the same in the other type. */
  wouldChange(column: string, from: string, to: string, kind: StorageKind): string;
  /** The condition that a value is beyond the converter's limits, where the type does not hold it to them. */
  exceeds(column: string, storage: Storage): string | undefined;
  /** The JSON type of a document, such as `object`. */
  jsonType(column: string): string;
}

/** SQL over JSON. No expression fails for a row that holds something other than it expects. */
export interface Documents {
  /** A common table is expanded where it is used, and sees the columns there. */
  readonly expandsCommonTables?: boolean;
  /** A column's value, or NULL if that is no JSON or JSON's null. A container may have been encoded twice. */
  of(column: SqlFragment, handler: TypeHandler, isContainer: boolean): SqlFragment;
  isJsonNull(column: SqlFragment, handler: TypeHandler): SqlFragment;
  /** The JSON at a path, which is NULL only if nothing is there. */
  child(document: SqlFragment, path: readonly PathSegment[]): SqlFragment;
  /** The value at a path, in the SQL type that its handler is for. */
  field(document: SqlFragment, path: readonly PathSegment[], converter: AnyConverter): Field;
  /** The plain form of that expression, if users index it. */
  indexedField?(
    column: SqlFragment,
    handler: TypeHandler,
    path: readonly PathSegment[],
    storage: Storage,
  ): Indexed | undefined;
  /** NULL for what is no object. */
  withoutKeys(object: SqlFragment, keys: readonly string[]): SqlFragment;
  /** One value, never NULL, that is equal to another only if each part is. */
  tuple(this: void, parts: readonly SqlFragment[]): SqlFragment;
  /** The same for a container, given the key of each value in it. A record leaves out those whose key is NULL. */
  collect(kind: 'array' | 'set' | 'record', json: SqlFragment, keyOf: (value: SqlFragment) => SqlFragment): SqlFragment;
  /** NULL for what is no array, as are the next two. */
  isAmongItems(key: SqlFragment, array: SqlFragment, keyOf: (item: SqlFragment) => SqlFragment): SqlFragment;
  someItem(array: SqlFragment, condition: (item: SqlFragment) => SqlFragment): SqlFragment;
  /** Whether an array has one of these scalars, each bound as JSON text. `column` is the array, if it is a whole one. */
  hasScalar(array: SqlFragment, items: readonly SqlFragment[], column?: [SqlFragment, TypeHandler]): SqlFragment;
  /** Whether a document holds a part, which is bound as JSON text. */
  readonly contains?: (column: SqlFragment, handler: TypeHandler, part: SqlFragment) => SqlFragment;
}

export interface Field {
  readonly expression: SqlFragment;
  readonly handler: TypeHandler;
}

export interface Indexed {
  readonly expression: SqlFragment;
  /** Where this is false, the expression would fail the query. */
  readonly guard?: SqlFragment | undefined;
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
  /** It calculates with decimals, and not with the doubles near them. */
  readonly hasExactDecimals: boolean;
  /** The most values that one statement can bind. */
  readonly maxParameters: number;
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
  /** Whether the cast that it makes by itself, where values of these two types meet, can give another value. */
  castsInexactly(first: ColumnType, second: ColumnType): boolean;
  /** The condition of a CHECK that allows NULL and these literals. */
  memberCondition(literals: readonly string[]): SqlFragment;
  /** Reads a type as DDL spells it. With `isEnum`, a name that the database does not have built in is an enum type. */
  parseType(sql: string, isEnum?: boolean): ColumnType;
  /**
   * With `declared`, a handler for a column type that the application chose, which refuses each value that the type would
   * change. It throws only if the type cannot hold the kind at all.
   */
  handlerFor(storage: Storage, declared?: ColumnType): TypeHandler;
  readonly documents: Documents;
  /** Any text of a timestamp that we read, as `2024-03-09 14:05:00.250` in UTC with this many decimals. Else NULL. */
  dateKey(text: SqlFragment, decimals: number): SqlFragment;
  /** Text without the spaces, tabs and line breaks around it. */
  trimmed(this: void, text: SqlFragment): SqlFragment;
  /** Whether text has a part that meets a condition. */
  listHas(list: SqlFragment, separator: string, condition: (part: SqlFragment) => SqlFragment): SqlFragment;
}
