import { traitsOf } from '../core/traits.js';
import { columnError, type ColumnCodec } from './column-codec.js';
import {
  bound,
  COLUMN,
  fragment,
  joined,
  Pending,
  Verbatim,
  type Bound,
  type DriverValue,
  type SqlFragment,
} from './sql-fragment.js';

const UNANSWERABLE = {
  none:
    'Found a filter on a column where equal values can be stored differently, so it would miss rows. ' +
    'Filter on another column, or compare after loading.',
  equality:
    "Found a range or an ordering on a column whose stored order is not the model's order. " +
    'List the values to match, or use a converter that keeps the order.',
};

const ON_CIPHERTEXT =
  'Found a filter or an ordering on ciphertext, expected a null check, or equality on a column that is encrypted with ' +
  'deterministic: true and has no legacy values. Do the rest after loading.';

/** Rows whose model equals one of `models`, in any declared spelling. */
export function isOneOf(codec: ColumnCodec, models: readonly unknown[]): SqlFragment {
  checkQueryable(codec, 'equality');
  const { comparable = (value) => value } = codec.handler;
  const values = models.flatMap((model) => spellingsOf(codec, model)).map((value) => comparable(operand(codec, value)));
  const [only] = values;
  if (!only) return ['1 = 0'];
  const subject = comparable(compared(codec));
  return values.length === 1 ? fragment`${subject} = ${only}` : fragment`${subject} IN (${joined(values, ', ')})`;
}

export function negated(condition: SqlFragment): SqlFragment {
  return fragment`(NOT (${condition}))`;
}

export function combined(conditions: readonly SqlFragment[], operator: 'AND' | 'OR'): SqlFragment {
  return fragment`(${joined(conditions, ` ${operator} `)})`;
}

/** The value for one parameter in SQL that the application wrote. */
export function singleOperand(codec: ColumnCodec, model: unknown): DriverValue | null {
  checkQueryable(codec, 'equality');
  const [value = null, ...others] = model == null ? [] : storedForms(codec, model);
  if (others.length === 0 && !codec.handler.comparable) return value;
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

export function subjectOf({ expression }: ColumnCodec): SqlFragment {
  return expression ?? [COLUMN];
}

/** A NULL row of `nullAs` must match as the value that it reads as. */
export function compared(codec: ColumnCodec): SqlFragment {
  if (codec.item || codec.isCoalesced || !traitsOf(codec.converter).nulls.readsNull) return subjectOf(codec);
  return fragment`COALESCE(${subjectOf(codec)}, ${written(codec, codec.read(null))})`;
}

/** A model as an operand, in the spelling that is written, or as `spell` has it. */
export function written(codec: ColumnCodec, model: unknown, spell: Pending['convert'] = codec.write): SqlFragment {
  if (model instanceof Verbatim) return bound(model);
  return operand(codec, model instanceof Pending ? new Pending(model.placeholder, spell) : spell(model));
}

/** A pending model gets as many parameters as any model can need, and fills the spare ones with its first spelling. */
export function eachSpelling(
  model: unknown,
  most: () => number,
  spell: (model: unknown) => DriverValue[],
): Bound['value'][] {
  if (model instanceof Verbatim) return [model];
  if (!(model instanceof Pending)) return spell(model);
  return Array.from({ length: most() }, (_, index) => {
    return new Pending(model.placeholder, (given) => {
      const spellings = spell(given);
      return spellings[index] ?? spellings[0] ?? null;
    });
  });
}

function spellingsOf(codec: ColumnCodec, model: unknown): Bound['value'][] {
  if (model == null) return [null];
  const most = (): number =>
    (1 + (traitsOf(codec.converter).search.maxOtherSpellings?.() ?? 0)) * (codec.handler.alsoSpelled ? 2 : 1);
  return eachSpelling(model, most, (given) => (given == null ? [] : storedForms(codec, given)));
}

function storedForms({ spellings, handler: { alsoSpelled } }: ColumnCodec, model: unknown): DriverValue[] {
  return alsoSpelled
    ? [...new Set(spellings(model).flatMap((value) => [value, alsoSpelled(value)]))]
    : spellings(model);
}

function operand({ handler }: ColumnCodec, value: Bound['value']): SqlFragment {
  const parameter = [{ value, asText: handler.asText }];
  return handler.operand && !(value instanceof Verbatim) ? handler.operand(parameter) : parameter;
}
