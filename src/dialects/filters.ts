import { traitsOf } from '../core/traits.js';
import { columnError, type ColumnCodec } from './column-codec.js';
import type { DriverValue } from './dialect.js';
import { bound, COLUMN, fragment, joined, Pending, type Bound, type SqlFragment } from './sql-fragment.js';

export type RangeOperator = '<' | '<=' | '>' | '>=';

const UNANSWERABLE = {
  none:
    'Found a filter on a column where equal values can be stored differently, so it would miss rows. ' +
    'Filter on another column, or compare after loading.',
  equality:
    "Found a range filter on a column whose stored order is not the model's order. " +
    'List the values to match, or use a converter that keeps the order.',
};

const ON_CIPHERTEXT =
  'Found a filter or an ordering on ciphertext, expected a null check, or equality on a column that is encrypted with ' +
  'deterministic: true and has no legacy values. Do the rest after loading.';

/** Rows whose model equals one of `models`, in any declared spelling. */
export function isOneOf(codec: ColumnCodec, models: readonly unknown[]): SqlFragment {
  checkQueryable(codec, 'equality');
  const values = models.flatMap((model) => spellingsOf(codec, model)).map((value) => operand(codec, value));
  const [only] = values;
  if (!only) return ['1 = 0'];
  if (values.length === 1) return fragment`${compared(codec)} = ${only}`;
  return fragment`${compared(codec)} IN (${joined(values, ', ')})`;
}

/** Rows whose model stands on that side of `model`. */
export function isOrdered(codec: ColumnCodec, operator: RangeOperator, model: unknown): SqlFragment {
  checkQueryable(codec, 'order');
  return fragment`${compared(codec)} ${[operator]} ${written(codec, model)}`;
}

export function isBetween(codec: ColumnCodec, low: unknown, high: unknown): SqlFragment {
  return fragment`(${isOrdered(codec, '>=', low)} AND ${isOrdered(codec, '<=', high)})`;
}

export function negated(condition: SqlFragment): SqlFragment {
  return fragment`NOT (${condition})`;
}

/** The value for one parameter in SQL that the application wrote. */
export function singleOperand(codec: ColumnCodec, model: unknown): DriverValue | null {
  checkQueryable(codec, 'equality');
  const [value = null, ...others] = model == null ? [] : codec.spellings(model);
  if (others.length === 0) return value;
  throw columnError(
    codec,
    'UNSUPPORTED_FILTER',
    'Found a value with several stored spellings, expected one that fits a single parameter. ' +
      "Pass it to the ORM's own equality or list filter, which matches them all.",
  );
}

export function checkQueryable(codec: ColumnCodec, need: 'equality' | 'order'): void {
  if (codec.queryable === 'order' || codec.queryable === need) return;
  const problem = traitsOf(codec.converter).secrecy ? ON_CIPHERTEXT : UNANSWERABLE[codec.queryable];
  throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
}

/** A NULL row of `nullAs` must match as the value that it reads as. */
export function compared(codec: ColumnCodec): SqlFragment {
  if (codec.item || !traitsOf(codec.converter).readsNull) return [COLUMN];
  return fragment`COALESCE(${[COLUMN]}, ${written(codec, codec.read(null))})`;
}

/** A model as an operand, in the spelling that is written. */
export function written(codec: ColumnCodec, model: unknown): SqlFragment {
  return operand(codec, model instanceof Pending ? new Pending(model.placeholder, codec.write) : codec.write(model));
}

function operand({ handler }: ColumnCodec, value: Bound['value']): SqlFragment {
  return handler.operand?.(bound(value)) ?? bound(value);
}

/** A pending model gets as many parameters as any model can need, and fills the spare ones with its first spelling. */
function spellingsOf(codec: ColumnCodec, model: unknown): Bound['value'][] {
  if (!(model instanceof Pending)) return model == null ? [null] : codec.spellings(model);
  const length = 1 + (traitsOf(codec.converter).maxOtherSpellings?.() ?? 0);
  return Array.from({ length }, (_, index) => {
    return new Pending(model.placeholder, (given) => {
      const spellings = given == null ? [] : codec.spellings(given);
      return spellings[index] ?? spellings[0] ?? null;
    });
  });
}

/** A pattern is matched against the stored text as it is, so there must be text to match. */
export function checkSearchable(codec: ColumnCodec): void {
  const { converter } = codec;
  if (!traitsOf(converter).secrecy && (converter.queryable !== 'none' || converter.storage.kind === 'json')) return;
  const problem =
    'Found a pattern filter on a column whose stored text says nothing about its value. Filter after loading.';
  throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
}

export function checkSortable(codec: ColumnCodec): void {
  if (traitsOf(codec.converter).secrecy?.isWhole) throw columnError(codec, 'UNSUPPORTED_FILTER', ON_CIPHERTEXT);
}
