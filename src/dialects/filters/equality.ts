import type { AnyConverter } from '../../core/converter.js';
import { unlessRefused } from '../../core/refusals.js';
import { traitsOf, type Spelling } from '../../core/traits.js';
import { codecWith, columnError, handlerOfFormat, type ColumnCodec } from '../column-codec.js';
import {
  bound,
  combined,
  fragment,
  isAmong,
  mapOperand,
  Pending,
  Verbatim,
  type DriverValue,
  type SqlFragment,
} from '../sql-fragment.js';
import { checkQueryable, checkRepeatable } from './checks.js';
import { isDateLike } from './dates.js';
import { valueAt } from './fields.js';
import { isStoredAs } from './stored-equality.js';
import { compared, eachSpelling, operand, subjectOf, unlessJsonNull, written } from './subjects.js';

/** Rows whose model equals one of `models`, in any declared spelling and any older format. */
export function isOneOf(codec: ColumnCodec, given: readonly unknown[]): SqlFragment {
  checkQueryable(codec, 'equality');
  const usual = given.length === 1 ? isWrittenValue(codec, given[0]) : undefined;
  if (usual) return usual;
  const models = [...new Set(given)];
  if (models.length === 0) return ['1 = 0'];
  if (codec.item)
    return isAmong(
      subjectOf(codec),
      models.map((model) => written(codec, model)),
    );
  const { converter } = codec;
  const encode = (model: unknown): unknown[] => {
    if (model === models[0] || models[0] instanceof Pending) checkRepeatable(codec, model);
    return [converter.encode(model) ?? codec.write(model)];
  };
  const { spellings = [] } = traitsOf(converter).search;
  const storedIn = (all: readonly Spelling<unknown>[]): unknown[] =>
    models.flatMap((model) => all.flatMap((spelling) => eachSpelling(codec, model, spelling)));
  const own = isStoredAs(
    codec,
    storedIn([{ spell: encode, most: () => 1 }, ...spellings.filter(({ format }) => !format)]),
  );

  const formats = new Set(spellings.flatMap(({ format }) => format ?? []));
  const others = [...formats].flatMap((format) => {
    const stored = storedIn(spellings.filter((spelling) => spelling.format === format));
    return inFormat(
      codec,
      format,
      stored.filter((value) => value !== null && !(value instanceof Verbatim)),
    );
  });
  if (formats.size === 0) return own;
  const any = combined([own, ...others], 'OR');
  const isPlain =
    !codec.within &&
    !traitsOf(converter).nulls.readsNull &&
    [converter, ...formats].every(isComparedPlainly) &&
    !models.some((model) => model instanceof Pending);
  if (isPlain || models.includes(null)) return any;
  // A row in one format gives NULL when it is compared in another, as does a placeholder that a format cannot hold.
  const operands = models.flatMap((model) =>
    model instanceof Pending ? [bound(mapOperand(model, () => 'given'))] : [],
  );
  const sides = [inAnyFormat(codec), ...operands.map((flag) => fragment`CAST(${flag} AS TEXT)`)];
  const isKnown = combined(
    sides.map((side) => fragment`${side} IS NOT NULL`),
    'AND',
  );
  return fragment`(${any} AND CASE WHEN ${isKnown} THEN ${any} IS TRUE END)`;
}

/** A short way for the usual filter: one model with one stored form, in a column of its own. */
function isWrittenValue(codec: ColumnCodec, model: unknown): SqlFragment | undefined {
  const { converter, handler } = codec;
  const { search, nulls } = traitsOf(converter);
  if (model == null || model instanceof Pending || model instanceof Verbatim || codec.within || codec.item)
    return undefined;
  if (search.spellings || nulls.readsNull || handler.comparable || !isComparedPlainly(converter)) return undefined;
  const value = unlessRefused(() => (checkRepeatable(codec, model), codec.write(model)), undefined);
  return value === undefined ? undefined : [...subjectOf(codec), ' = ', ...operand(codec, value)];
}

/** NULL only where the model is. */
function inAnyFormat(codec: ColumnCodec): SqlFragment {
  const { within, dialect, converter } = codec;
  if (traitsOf(converter).nulls.readsNull) return compared(codec);
  return within
    ? fragment`NULLIF(${dialect.documents.child(within.document, within.path)}, 'null')`
    : unlessJsonNull(codec);
}

function isComparedPlainly(converter: AnyConverter): boolean {
  return !isDateLike(converter) && !/^(?:json|decimal|float)$/.test(converter.storage.kind);
}

/** The condition for the rows that an older format wrote, if there can be any. */
function inFormat(codec: ColumnCodec, format: AnyConverter, stored: readonly unknown[]): SqlFragment[] {
  if (stored.length === 0) return [];
  const { within, dialect, location, converter } = codec;
  const matching = (older: ColumnCodec, values = stored): SqlFragment[] => [
    isStoredAs({ ...older, isCoalesced: true }, values),
  ];
  if (within) return matching(valueAt(codec, within.document, within.path, format));
  const handler = handlerOfFormat(codec, format.storage);
  if (handler) {
    const older = { ...codecWith(format, dialect, location, handler), expression: subjectOf(codec) };
    // A boolean is one text as we write it, another as SQLite retypes it, and a third in a dump of Postgres.
    const isBoolText =
      format.storage.kind === 'bool' &&
      typeof handler.toDriver(true) === 'string' &&
      dialect.keepsText(handler.columnType);
    const spell = (each: unknown): unknown[] =>
      [String, Number, (value: unknown) => String(value)[0]].map((text) => mapOperand<unknown>(each, text));
    return matching(older, isBoolText ? stored.flatMap(spell) : stored);
  }
  // Postgres has parsed whatever stands in such a column, so the current format reads it first.
  if (
    /^(?:bool|uuid|timestamp|dateTime|date|time)$/.test(converter.storage.kind) &&
    !dialect.keepsText(codec.handler.columnType)
  )
    return [];
  const holdsText = dialect.keepsText(codec.handler.columnType);
  if (!holdsText && (format.storage.kind !== 'text' || isDateLike(format))) return [];
  const checkInNoRow = (value: unknown): null => {
    // Only a numeral could stand in a number column.
    if (!holdsText && typeof value === 'string' && !/^-?\d/.test(value)) return null;
    const problem =
      'Found an older format that cannot be compared in a column of this type. Run rewriteColumn(), and then remove it.';
    throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
  };
  // A placeholder is checked when it is bound, so it needs a condition, which is never true.
  return stored.flatMap((value) => {
    const later = mapOperand(value, checkInNoRow);
    return later ? [fragment`CAST(${bound(later)} AS TEXT) IS NOT NULL`] : [];
  });
}

/** The value for one parameter in SQL that the application wrote. */
export function singleOperand(codec: ColumnCodec, model: unknown): DriverValue | null {
  checkQueryable(codec, 'equality');
  const [value = null, ...others] = model == null ? [] : codec.spellings(model);
  if (others.length === 0 && !(codec.handler.comparable && codec.converter.storage.kind === 'json')) return value;
  throw columnError(
    codec,
    'UNSUPPORTED_FILTER',
    'Found a value with several stored spellings, expected one that fits a single parameter. ' +
      "Pass it to the ORM's own equality or list filter, which matches them all.",
  );
}
