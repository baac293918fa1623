import type { Storage } from '../core/converter.js';
import { isBytes } from '../core/built-in-objects.js';
import {
  ConversionError,
  failingWith,
  relocated,
  type ConversionErrorCode,
  type ErrorLocation,
  type Operation,
  type PathSegment,
} from '../core/conversion-error.js';
import { leastQueryable, type AnyConverter, type Queryable } from '../core/converter.js';
import { encoderOf } from '../core/define.js';
import { invalidDefinition, refusal, unlessRefused } from '../core/refusals.js';
import { otherSpellings, traitsOf, type Source } from '../core/traits.js';
import type { ColumnType, Dialect, Indexed, TypeHandler } from './dialect.js';
import type { DriverValue, SqlFragment } from './sql-fragment.js';

// Where an ORM's column keeps its codec. Registered, so that the two module formats find each other's.
export const CODEC = Symbol.for('orm-converters.codec');

/** Both hops for one column: model to driver value and back. Nulls are handled here, and errors get their column. */
export interface ColumnCodec {
  readonly converter: AnyConverter;
  readonly dialect: Dialect;
  readonly handler: TypeHandler;
  readonly location: ErrorLocation;
  readonly queryable: Queryable;
  /** Set for a Postgres array, where `converter` and `handler` are those of its items. */
  readonly item?: ColumnCodec;
  /** What filters compare, if not the column itself: a field of it, or one of several columns. */
  readonly expression?: SqlFragment;
  /** The document that holds the field, and the way to it. */
  readonly within?: { readonly document: SqlFragment; readonly path: readonly PathSegment[] } | undefined;
  /** The expression as users index it. */
  readonly indexed?: Indexed | undefined;
  /** The expression has put the value of `nullAs` in place of NULL already. */
  readonly isCoalesced?: boolean | undefined;
  /** JSON's null in the column reads as NULL does. */
  readonly hasJsonNull: boolean;
  write(this: void, model: unknown): DriverValue | null;
  read(this: void, raw: unknown): unknown;
  /** Like `read`, but no `withFallback` applies. */
  readStrictly(this: void, raw: unknown): unknown;
  equals(this: void, a: unknown, b: unknown): boolean;
  snapshot(this: void, model: unknown): unknown;
  literal(this: void, model: unknown): string;
  /** Each declared stored form of a model, starting with the one that is written. */
  spellings(this: void, model: unknown): DriverValue[];
}

const RANDOM_DEFAULT =
  'Found a default on a column with random encryption, where every row would share one ciphertext. ' +
  'Set the value in the application.';

export function columnCodec(
  converter: AnyConverter,
  dialect: Dialect,
  location: ErrorLocation,
  declared?: ColumnType,
): ColumnCodec {
  return codecWith(
    converter,
    dialect,
    location,
    locating(location, 'definition')(() => dialect.handlerFor(converter.storage, declared))(undefined),
  );
}

export function codecWith(
  converter: AnyConverter,
  dialect: Dialect,
  location: ErrorLocation,
  handler: TypeHandler,
  reading?: Pick<Source, 'isStrict' | 'notice'>,
): ColumnCodec {
  const { reader, secrecy } = traitsOf(converter);
  const { readsNull } = traitsOf(converter).nulls;
  const located = locating(location, 'write');
  // A driver that parses JSON cannot tell a JSON null from NULL, so neither does reading JSON text.
  const isJsonText = handler.isJsonText;
  const read = reader({ ...columnSource(converter, dialect, handler), isJsonText, ...reading });
  const toStored = encoderOf(converter);
  const encode = (model: unknown): unknown => {
    const stored = toStored(model);
    if (stored != null) return stored;
    throw refusal('MISSING_VALUE', model, 'a model that encodes to a value', 'Save null itself to store NULL.');
  };
  let strict: ColumnCodec | undefined;
  // In an older format of text, `null` may be a word like any other.
  const isWord = ({ storage }: AnyConverter): boolean => storage.kind === 'text';
  const readsWord =
    isJsonText &&
    !!traitsOf(converter).shape.layout?.formats?.some((format) => isWord(format) && readsStrictly(format, 'null'));
  const whenNull = (): unknown => (readsNull ? read(null) : null);

  return {
    converter,
    dialect,
    handler,
    location,
    hasJsonNull: converter.storage.kind === 'json' && !readsWord,
    queryable: leastQueryable(converter.queryable, handler.queryable),
    // These two run for every value, so they spare the wrapper.
    write(model) {
      try {
        return model == null ? null : handler.toDriver(encode(model));
      } catch (error) {
        throw relocated(error, { ...location, operation: 'write' });
      }
    },
    read(raw) {
      try {
        return raw == null || (isJsonText && !readsWord && isJsonNull(raw)) ? whenNull() : read(raw);
      } catch (error) {
        throw relocated(error, { ...location, operation: 'read' });
      }
    },
    readStrictly: (raw) => (strict ??= codecWith(converter, dialect, location, handler, { isStrict: true })).read(raw),
    equals: located((a, b) => (a == null || b == null ? a == b : converter.equals(a, b))),
    snapshot: located((model) => (model == null ? model : converter.snapshot(model))),
    literal: located((model) => {
      if (secrecy?.isRandom) throw invalidDefinition(RANDOM_DEFAULT);
      return model == null ? 'NULL' : handler.literal(encode(model));
    }),
    spellings: locating(
      location,
      'filter',
    )((model) => {
      const others = otherSpellings(converter, model).flatMap(
        ([stored, { storage }]) =>
          unlessRefused(() => handlerOfFormat({ converter, dialect, handler }, storage)?.toDriver(stored), undefined) ??
          [],
      );
      return [...new Set([handler.toDriver(encode(model)), ...others])];
    }),
  };
}

/** How an older format stands in a column, if the column can hold it. */
export function handlerOfFormat(
  { converter, dialect, handler }: Pick<ColumnCodec, 'converter' | 'dialect' | 'handler'>,
  storage: Storage,
): TypeHandler | undefined {
  if (storage === converter.storage) return handler;
  try {
    return dialect.handlerFor(storage, handler.columnType);
  } catch (error) {
    if (error instanceof ConversionError) return undefined;
    throw error;
  }
}

function readsStrictly(converter: AnyConverter, raw: unknown): boolean {
  return unlessRefused(() => (traitsOf(converter).reader({ origin: 'column', isStrict: true })(raw), true), false);
}

function isJsonNull(raw: unknown): boolean {
  return raw === 'null' || (isBytes(raw) && raw.length === 4 && String.fromCharCode(...raw) === 'null');
}

/** Whether a driver turns this column's documents into objects, before we see them. */
export function isParsedByDriver(codec: ColumnCodec | undefined): boolean {
  return codec?.converter.storage.kind === 'json' && !codec.handler.isJsonText;
}

function columnSource(converter: AnyConverter, dialect: Dialect, handler: TypeHandler): Source {
  const { kind, isStrict, zone } = converter.storage;
  // An older format of withLegacy has a storage of its own.
  const handlerOf = (storage: Storage): TypeHandler =>
    storage.kind === kind && storage.isStrict === isStrict && storage.zone === zone
      ? handler
      : dialect.handlerFor(storage);
  return { origin: 'column', unwrapper: (storage) => handlerOf(storage).fromDriver };
}

type Work<Result> = (a: unknown, b?: unknown) => Result;

/** Wraps functions so that their failures name the column, and the operation if one is given. */
export function locating(location: ErrorLocation, operation?: Operation): <Result>(work: Work<Result>) => Work<Result> {
  return (work) => failingWith(operation ? { ...location, operation } : location, work);
}

export function columnError(codec: ColumnCodec, code: ConversionErrorCode, problem: string): ConversionError {
  return new ConversionError(code, problem, { ...codec.location, discreetly: problem });
}

export function canWrite(codec: ColumnCodec, model: unknown): boolean {
  return unlessRefused(() => (codec.write(model), true), false);
}

/** For trying a value that no row holds, of which no fallback may hear. */
export function strictly(codec: ColumnCodec): ColumnCodec {
  const { converter, dialect, location, handler, item } = codec;
  return item ? codec : codecWith(converter, dialect, location, handler, { isStrict: true });
}
