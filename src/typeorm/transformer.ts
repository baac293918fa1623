import { FindOperator, type ValueTransformer } from 'typeorm';
import { isDate } from '../core/built-in-objects.js';
import type { AnyConverter, Converter, EnumConverter, StorageKind } from '../core/converter.js';
import { mapItems } from '../core/documents/path.js';
import { refusal, unlessRefused, valueFree } from '../core/refusals.js';
import { traitsOf, type Reader, type Source } from '../core/traits.js';
import { postgres } from '../dialects/postgres/index.js';
import { isOperator } from './filters/find-operators.js';
import { marked } from './schema/column-mark.js';

// Without withConverters the database is unknown. Postgres's checks of a number that may be rounded suit both.
const PARSED_BY_TYPEORM: Source = {
  origin: 'column',
  unwrapper: (storage) => (storage.kind === 'int64' ? postgres.handlerFor(storage).fromDriver : undefined),
};

/**
 * A transformer for `@Column({ type, transformer })`. It works alone, and `withConverters` takes it over.
 *
 * @example
 * class Order {
 *   @Column({ type: 'text', transformer: transformer(c.enumAsString(OrderStatus)) }) status!: OrderStatus;
 * }
 */
export function transformer<Model>(converter: Converter<Model>): ValueTransformer {
  const encode = encoder(converter);
  const to = (value: unknown): unknown => {
    if (isOperator(value)) return convertedOperator(value, to);
    return value == null ? value : encode(value);
  };
  return marked({ to, from: decoder(converter) }, { converter });
}

function encoder(converter: AnyConverter): (model: unknown) => unknown {
  const { kind, zone } = converter.storage;
  const encode = (model: unknown): unknown => {
    if (zone !== undefined) throw zoneNeedsSetup();
    try {
      return forTypeorm(converter.encode(model), kind);
    } catch (error) {
      // Any() and array columns hand over a whole list.
      if (kind === 'json' || !Array.isArray(model)) throw error;
      return mapItems<unknown, unknown>(model, (item) => (item == null ? item : encode(item)));
    }
  };
  return encode;
}

function zoneNeedsSetup(): Error {
  return valueFree(
    'SETUP_REQUIRED',
    'Found a timestamp with a zone, which TypeORM alone would ignore. Pass the DataSource to withConverters().',
  );
}

/** TypeORM spells a `Date` alike in writes and filters. But it has only milliseconds, and `pg` writes it in local time. */
function forTypeorm(stored: unknown, kind: StorageKind): unknown {
  if (kind !== 'timestamp' && kind !== 'dateTime') return stored;
  const date = new Date(stored as string);
  if (date.toISOString() === stored && date.getSeconds() === date.getUTCSeconds()) return date;
  const expected = 'a time that survives as a Date in the local time zone';
  throw refusal('SETUP_REQUIRED', stored, expected, 'Pass the DataSource to withConverters().');
}

function decoder(converter: AnyConverter): Reader<unknown> {
  const { reader } = traitsOf(converter);
  const { readsNull } = traitsOf(converter).nulls;
  const { guesses } = traitsOf(converter).search;
  const { modelClass } = traitsOf(converter).model;
  const { values } = converter as Partial<EnumConverter<unknown>>;
  const read = reader(PARSED_BY_TYPEORM);
  // On SQLite, save() decodes a reloaded value a second time.
  const decoded = new WeakSet<object>();
  const isModel = (value: unknown): boolean =>
    decoded.has(value as object) ||
    (typeof modelClass === 'function' && value instanceof modelClass && !isDate(value)) ||
    (!!values?.includes(value) && !!guesses?.(value));

  const isPrimitiveModel = primitiveWatch(converter, read);

  const decode = (raw: unknown): unknown => {
    if (raw != null && converter.storage.zone !== undefined) throw zoneNeedsSetup();
    if (raw === undefined || (raw === null && !readsNull) || isModel(raw) || isPrimitiveModel(raw)) return raw;
    const isList = Array.isArray(raw) && converter.storage.kind !== 'json';
    const model = isList ? mapItems<unknown, unknown>(raw, decode) : read(raw);
    if (typeof model === 'object' && model !== null) decoded.add(model);
    return model;
  };
  return decode;
}

/**
 * Tells a primitive that has been decoded already, if the column would not hold it in this form: `'5.00'` where it holds
 * cents. The first value is always the driver's, and shows whether the column has a form of its own, as `numeric` does.
 */
function primitiveWatch(converter: AnyConverter, read: Reader<unknown>): (value: unknown) => boolean {
  const { shape, model } = traitsOf(converter);
  if (!shape.layout && !model.isMapped) return () => false;
  const isNumeric = ['int', 'safeInt', 'int64'].includes(converter.storage.kind);
  const isWritten = (value: unknown): boolean =>
    isNumeric
      ? /^-?\d+$/.test(String(value))
      : unlessRefused(() => String(converter.encode(read(value))) === String(value), false);
  let hasOwnForm: boolean | undefined;
  return (value) => {
    if (typeof value === 'object' || hasOwnForm) return false;
    if (isWritten(value)) return (hasOwnForm = false);
    const isOnlyModel = unlessRefused(
      () => converter.equals(read(converter.encode(value)), value) && typeof value !== typeof converter.encode(value),
      false,
    );
    hasOwnForm ??= true;
    return !hasOwnForm && isOnlyModel;
  };
}

/** TypeORM 0.3 hands whole operators to a transformer in updates and deletes. The caller's is left as it is. */
function convertedOperator(operator: FindOperator<unknown>, to: (value: unknown) => unknown): FindOperator<unknown> {
  const { type, child, value, useParameter, multipleParameters } = operator;
  if (['raw', 'isNull', 'like', 'ilike'].includes(type)) return operator;
  const operand = child ? to(child) : multipleParameters ? (value as unknown[]).map(to) : to(value);
  return new FindOperator(type, operand, useParameter, multipleParameters);
}
