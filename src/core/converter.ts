/**
 * The families of stored values. Each database has one type handler for each.
 *
 * @example
 * const kind: StorageKind = c.int64().storage.kind; // 'int64'
 */
export type StorageKind =
  | 'text'
  | 'int'
  | 'safeInt'
  | 'int64'
  | 'float'
  | 'decimal'
  | 'bool'
  | 'bytes'
  | 'uuid'
  | 'timestamp'
  | 'dateTime'
  | 'date'
  | 'time'
  | 'json';

/**
 * What a converter needs from a column, in terms of no particular database.
 *
 * @example
 * c.decimal({ precision: 12, scale: 2 }).storage; // { kind: 'decimal', precision: 12, scale: 2 }
 */
export interface Storage {
  readonly kind: StorageKind;
  readonly maxLength?: number;
  readonly precision?: number;
  readonly scale?: number;
  /** A decimal whose model is a `number`, and which a document holds as one. */
  readonly isNumber?: true;
  /** The type that `sqlType` names. */
  readonly sqlType?: string;
  /** The IANA zone of a timestamp in a column that has none. */
  readonly zone?: string;
  /** A date or a time is read only in the text that is written. */
  readonly isStrict?: true;
}

/**
 * Which filters give the same answer on stored values as they would on model values.
 *
 * @example
 * c.int().queryable; // 'order'
 * c.numberAsString().queryable; // 'equality', because '9' sorts after '10'
 */
export type Queryable = 'order' | 'equality' | 'none';

/**
 * Maps a model value to a stored value and back. Each method is exact or throws a `ConversionError`.
 *
 * @example
 * const price: Converter<string, string> = c.decimal({ precision: 12, scale: 2 });
 * price.encode('1.5'); // '1.50'
 */
export interface Converter<Model, Stored = unknown> {
  encode(model: Model): Stored;
  decode(stored: Stored): Model;
  /** Whether saving `b` over `a` would change nothing. */
  equals(a: Model, b: Model): boolean;
  /** A copy that later mutation of the model cannot reach. */
  snapshot(model: Model): Model;
  readonly storage: Storage;
  readonly queryable: Queryable;
}

/**
 * A converter with a closed list of model values: an enum or a boolean.
 *
 * @example
 * c.enumAsString(['draft', 'live']).values; // ['draft', 'live']
 */
export interface EnumConverter<Model, Stored = unknown, Member = Model> extends Converter<Model, Stored> {
  readonly values: readonly Member[];
}

/**
 * The type that the application works with.
 *
 * @example
 * const id = c.int64();
 * type Id = ModelOf<typeof id>; // bigint
 */
export type ModelOf<C> = C extends { decode(stored: never): infer Model } ? Model : never;

/**
 * The type that `encode` returns.
 *
 * @example
 * const flag = c.boolAsInt();
 * type Flag = StoredOf<typeof flag>; // number
 */
export type StoredOf<C> = C extends { encode(model: never): infer Stored } ? Stored : never;

/**
 * What a document converter's `encode` returns.
 *
 * @example
 * const stored: JsonValue = c.toJson(c.int64(), 5n);
 */
export type JsonValue = null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

/** Keeps `T` from being inferred here. The built-in `NoInfer` rejects object literals for a union such as JSON. */
export type Given<T> = [T][T extends unknown ? 0 : never];

export type AnyConverter = Converter<unknown>;

/** The more restrictive of the given levels. */
export function leastQueryable(...levels: readonly Queryable[]): Queryable {
  if (levels.includes('none')) return 'none';
  return levels.includes('equality') ? 'equality' : 'order';
}

/** In a text column, a value of one of these kinds is its plain text, on every database. */
export const SPELLED_AS_TEXT: readonly StorageKind[] = ['text', 'int', 'safeInt', 'int64', 'uuid', 'date', 'time'];
