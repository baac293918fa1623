import { ConversionError, relocated, type ConversionErrorCode, type ErrorLocation } from '../core/conversion-error.js';
import { leastQueryable, type AnyConverter, type Queryable } from '../core/converter.js';
import { invalidDefinition, refusal } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';
import type { ColumnType, Dialect, DriverValue, TypeHandler } from './dialect.js';

/** Both hops for one column: model to driver value and back. Nulls are handled here, and errors get their column. */
export interface ColumnCodec {
  readonly converter: AnyConverter;
  readonly dialect: Dialect;
  readonly handler: TypeHandler;
  readonly location: ErrorLocation;
  readonly queryable: Queryable;
  /** Set for a Postgres array, where `converter` and `handler` are those of its items. */
  readonly item?: ColumnCodec;
  write(this: void, model: unknown): DriverValue | null;
  read(this: void, raw: unknown): unknown;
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
  const { reader, readsNull, otherSpellings, secrecy } = traitsOf(converter);
  const located = locating(location);
  const handler = located(() => dialect.handlerFor(converter.storage, declared))(undefined);
  const read = reader({
    origin: 'column',
    // An older format of withLegacy has a storage of its own.
    unwrapper: (storage) =>
      (storage.kind === converter.storage.kind ? handler : dialect.handlerFor(storage)).fromDriver,
  });
  const encode = (model: unknown): unknown => {
    const stored = converter.encode(model);
    if (stored != null) return stored;
    throw refusal('MISSING_VALUE', model, 'a model that encodes to a value', 'Save null itself to store NULL.');
  };
  // What SQL NULL stands for: null, or the value of nullAs.
  const orNull = (model: unknown): unknown => model ?? (readsNull ? read(null) : null);

  return {
    converter,
    dialect,
    handler,
    location,
    queryable: leastQueryable(converter.queryable, handler.queryable),
    write: located((model) => (model == null ? null : handler.toDriver(encode(model)))),
    read: located((raw) => (raw == null ? orNull(raw) : read(raw))),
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
