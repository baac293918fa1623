import { ConversionError, relocated, type ConversionErrorCode, type ErrorLocation } from '../core/conversion-error.js';
import { leastQueryable, type AnyConverter, type Queryable } from '../core/converter.js';
import { invalidDefinition, refusal, unlessRefused } from '../core/refusals.js';
import { traitsOf, type Source } from '../core/traits.js';
import type { ColumnType, Dialect, TypeHandler } from './dialect.js';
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
  /** The expression has put the value of `nullAs` in place of NULL already. */
  readonly isCoalesced?: boolean;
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
    locating(location)(() => dialect.handlerFor(converter.storage, declared))(undefined),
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
  const { otherSpellings } = traitsOf(converter).search;
  const located = locating(location);
  // A driver that parses JSON cannot tell a JSON null from NULL, so neither does reading JSON text.
  const isJsonText = handler.isJsonText;
  const read = reader({ ...columnSource(converter, dialect, handler), isJsonText, ...reading });
  const encode = (model: unknown): unknown => {
    const stored = converter.encode(model);
    if (stored != null) return stored;
    throw refusal('MISSING_VALUE', model, 'a model that encodes to a value', 'Save null itself to store NULL.');
  };
  let strict: ColumnCodec | undefined;
  const whenNull = (): unknown => (readsNull ? read(null) : null);

  return {
    converter,
    dialect,
    handler,
    location,
    queryable: leastQueryable(converter.queryable, handler.queryable),
    // These two run for every value, so they spare the wrapper.
    write(model) {
      try {
        return model == null ? null : handler.toDriver(encode(model));
      } catch (error) {
        throw relocated(error, location);
      }
    },
    read(raw) {
      try {
        return raw == null || (isJsonText && raw === 'null') ? whenNull() : read(raw);
      } catch (error) {
        throw relocated(error, location);
      }
    },
    readStrictly: (raw) => (strict ??= codecWith(converter, dialect, location, handler, { isStrict: true })).read(raw),
    equals: located((a, b) => (a == null || b == null ? a == b : converter.equals(a, b))),
    snapshot: located((model) => (model == null ? model : converter.snapshot(model))),
    literal: located((model) => {
      if (secrecy?.isRandom) throw invalidDefinition(RANDOM_DEFAULT);
      return model == null ? 'NULL' : handler.literal(encode(model));
    }),
    spellings: located((model) =>
      [encode(model), ...(otherSpellings?.(model) ?? [])].map((stored) => handler.toDriver(stored)),
    ),
  };
}

/** Whether a driver turns this column's documents into objects, before we see them. */
export function isParsedByDriver(codec: ColumnCodec | undefined): boolean {
  return codec?.converter.storage.kind === 'json' && !codec.handler.isJsonText;
}

function columnSource({ storage: { kind } }: AnyConverter, dialect: Dialect, handler: TypeHandler): Source {
  // An older format of withLegacy has a storage of its own.
  return {
    origin: 'column',
    unwrapper: (storage) => (storage.kind === kind ? handler : dialect.handlerFor(storage)).fromDriver,
  };
}

type Operation<Result> = (a: unknown, b?: unknown) => Result;

/** Wraps operations so that their failures name the column. */
export function locating(location: ErrorLocation): <Result>(operation: Operation<Result>) => Operation<Result> {
  return (operation) => (a, b) => {
    try {
      return operation(a, b);
    } catch (error) {
      throw relocated(error, location);
    }
  };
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
