import type { EnumConverter } from '../core/converter.js';
import { columnError, type ColumnCodec } from './column-codec.js';
import { checkQueryable, checkSortable, combined, compared, isOneOf, written } from './filters.js';
import { bound, fragment, joined, Pending, Verbatim, type SqlFragment } from './sql-fragment.js';

export type RangeOperator = '<' | '<=' | '>' | '>=';

const COMPARISONS: Record<RangeOperator, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

/** Rows whose model stands on that side of `model`. */
export function isOrdered(codec: ColumnCodec, operator: RangeOperator, model: unknown): SqlFragment {
  const members = rankedMembers(codec);
  if (members && !(model instanceof Verbatim)) return isRanked(codec, members, operator, model);
  checkQueryable(codec, 'order');
  const { alsoSpelled } = codec.handler;
  // With two spellings of the bound, both must fall on its side.
  const spell: Pending['convert'] = (given) => {
    const value = codec.write(given);
    return alsoSpelled && value !== null && (operator === '>' || operator === '<=') ? alsoSpelled(value) : value;
  };
  return fragment`${compared(codec)} ${[operator]} ${written(codec, model, spell)}`;
}

export function isBetween(codec: ColumnCodec, low: unknown, high: unknown): SqlFragment {
  return combined([isOrdered(codec, '>=', low), isOrdered(codec, '<=', high)], 'AND');
}

/** An expression that sorts as the models do. String members sort in the order of their declaration. */
export function inModelOrder(codec: ColumnCodec): SqlFragment {
  checkSortable(codec);
  const members = rankedMembers(codec) ?? (codec.queryable === 'equality' ? membersOf(codec) : undefined);
  if (members) return rankOf(codec, members);
  checkQueryable(codec, 'order');
  return compared(codec);
}

/** The least or greatest model, stored. It is `undefined` if the plain aggregate gives that already. */
export function extremeOf(codec: ColumnCodec, aggregate: 'min' | 'max'): SqlFragment | undefined {
  const members = rankedMembers(codec);
  if (!members) {
    // Strings that are stored as themselves sort as themselves.
    if (!membersOf(codec)?.every((member) => codec.write(member) === member)) checkQueryable(codec, 'order');
    return undefined;
  }
  const cases = members.map((member, rank) => fragment`WHEN ${[String(rank)]} THEN ${written(codec, member)}`);
  return fragment`CASE ${[aggregate]}(${rankOf(codec, members)}) ${joined(cases, ' ')} END`;
}

function isRanked(
  codec: ColumnCodec,
  members: readonly unknown[],
  operator: RangeOperator,
  model: unknown,
): SqlFragment {
  const rank = (given: unknown): number | null => {
    if (codec.write(given) === null) return null;
    if (members.includes(given)) return members.indexOf(given);
    throw columnError(
      codec,
      'UNSUPPORTED_FILTER',
      'Found a range from an unknown member, which has no place in the order.',
    );
  };
  if (model instanceof Pending) {
    return fragment`${rankOf(codec, members)} ${[operator]} ${bound(new Pending(model.placeholder, rank))}`;
  }
  const limit = rank(model);
  if (limit === null) return isOneOf(codec, [null]);
  const matching = members.filter((_, index) => COMPARISONS[operator](index, limit));
  // Never true, but NULL for a NULL row, as a comparison is.
  return matching.length > 0 ? isOneOf(codec, matching) : fragment`${compared(codec)} <> ${compared(codec)}`;
}

function rankOf(codec: ColumnCodec, members: readonly unknown[]): SqlFragment {
  const cases = members.map((member, rank) => fragment`WHEN ${isOneOf(codec, [member])} THEN ${[String(rank)]}`);
  return fragment`CASE ${joined(cases, ' ')} END`;
}

/** Numeric or boolean members from the least, if they are stored in another order. */
function rankedMembers(codec: ColumnCodec): unknown[] | undefined {
  const members = codec.queryable === 'equality' ? membersOf(codec) : undefined;
  if (!members || members.some((member) => typeof member === 'string')) return undefined;
  return [...members].sort((a, b) => Number(a) - Number(b));
}

function membersOf({ converter, item }: ColumnCodec): readonly unknown[] | undefined {
  return item ? undefined : (converter as Partial<EnumConverter<unknown>>).values;
}
