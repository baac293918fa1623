import { isInfinite } from '../../core/base/float.js';
import { rankingOf } from '../../core/define.js';
import { refusal } from '../../core/refusals.js';
import { traitsOf, type Direction } from '../../core/traits.js';
import { columnError, type ColumnCodec } from '../column-codec.js';
import {
  always,
  bound,
  combined,
  fragment,
  joined,
  Pending,
  Verbatim,
  type DriverValue,
  type SqlFragment,
} from '../sql-fragment.js';
import { checkQueryable, checkRepeatable, checkSortable } from './checks.js';
import { dateViewOf, isOrderedDate } from './dates.js';
import { isOneOf } from './equality.js';
import { comparable, compared, filterValue, onSubject, operand, subjectOf, written } from './subjects.js';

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
  // A bound that cannot be stored moves to the next value that can, on the side where that changes no answer.
  const direction = operator === '>=' || operator === '<' ? 'up' : 'down';
  const limit = filterValue(codec, model, (given) => {
    const near = nearestTo(codec, given, direction);
    if (!isInfinite(near) || !(model instanceof Pending)) return near;
    throw refusal(
      'OUT_OF_RANGE',
      given,
      'a bound within what the column can hold',
      'Pass the value itself, and no placeholder.',
    );
  });
  if (isInfinite(limit)) return onSubject(codec, (subject) => always(subject, limit > 0 === operator.startsWith('<')));
  const view = limit instanceof Verbatim ? undefined : dateViewOf(codec);
  if (view) return isOrderedDate(codec, view, operator, limit);
  return onSubject(codec, (subject) => fragment`${subject} ${[operator]} ${comparable(codec, operand(codec, limit))}`);
}

function nearestTo(codec: ColumnCodec, model: unknown, direction: Direction): DriverValue {
  const { converter, handler } = codec;
  checkRepeatable(codec, model);
  const stored = traitsOf(converter).search.nearest?.(model, direction) ?? converter.encode(model);
  if (isInfinite(stored)) return stored;
  return handler.nearest ? handler.nearest(stored, direction) : handler.toDriver(stored);
}

export function isBetween(codec: ColumnCodec, low: unknown, high: unknown): SqlFragment {
  return combined([isOrdered(codec, '>=', low), isOrdered(codec, '<=', high)], 'AND');
}

/** What makes two stored values compare as their models do, where one model has several texts. */
export function textKeyOf(codec: ColumnCodec): ((value: SqlFragment) => SqlFragment) | undefined {
  const view = dateViewOf(codec);
  if (view) return view.isTight ? undefined : view.key;
  return codec.item || codec.converter.storage.kind === 'json' ? undefined : codec.handler.comparable;
}

/** An expression that sorts as the models do. String members sort in the order of their declaration. */
export function inModelOrder(codec: ColumnCodec): SqlFragment {
  checkSortable(codec);
  const members = rankedMembers(codec) ?? (codec.queryable === 'equality' ? membersOf(codec) : undefined);
  if (members) return rankOf(codec, members);
  checkQueryable(codec, 'order');
  const value = comparable(codec, compared(codec));
  return dateViewOf(codec)?.key(value) ?? value;
}

/** The least or greatest model, stored. It is `undefined` if the plain aggregate gives that already. */
export function extremeOf(codec: ColumnCodec, aggregate: 'min' | 'max'): SqlFragment | undefined {
  const members = rankedMembers(codec);
  if (!members) {
    // Strings that are stored as themselves sort as themselves.
    if (!membersOf(codec)?.every((member) => codec.write(member) === member)) checkQueryable(codec, 'order');
    const view = dateViewOf(codec);
    const isInOrder = view ? view.isTight && !view.kinds : !codec.handler.comparable && !codec.handler.ifReadable;
    if (isInOrder) return undefined;
    const value = comparable(codec, codec.handler.ifReadable?.(subjectOf(codec)) ?? subjectOf(codec));
    return fragment`${[aggregate]}(${view?.key(value) ?? value})`;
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
  const rank = (given: unknown): number => {
    const stored = codec.write(given);
    const index = members.findIndex((member) => codec.write(member) === stored);
    if (index >= 0) return index;
    throw columnError(
      codec,
      'UNSUPPORTED_FILTER',
      'Found a range from an unknown member, which has no place in the order.',
    );
  };
  const limit = filterValue(codec, model, rank);
  if (limit === null) return isOneOf(codec, [null]);
  if (typeof limit !== 'number') return fragment`${rankOf(codec, members)} ${[operator]} ${bound(limit)}`;
  const matching = members.filter((_, index) => COMPARISONS[operator](index, limit));
  return matching.length > 0 ? isOneOf(codec, matching) : always(compared(codec), false);
}

function rankOf(codec: ColumnCodec, members: readonly unknown[]): SqlFragment {
  const cases = members.map((member, rank) => fragment`WHEN ${isOneOf(codec, [member])} THEN ${[String(rank)]}`);
  return fragment`CASE ${joined(cases, ' ')} END`;
}

/** Numeric or boolean members from the least, if they are stored in another order. */
function rankedMembers(codec: ColumnCodec): unknown[] | undefined {
  const ranking = codec.queryable === 'equality' && !codec.item ? rankingOf(codec.converter) : undefined;
  if (!ranking || [...ranking.values()].some((member) => typeof member === 'string')) return undefined;
  return [...ranking].sort(([, a], [, b]) => Number(a) - Number(b)).map(([model]) => model);
}

function membersOf({ converter, item }: ColumnCodec): readonly unknown[] | undefined {
  const ranking = item ? undefined : rankingOf(converter);
  return ranking && [...ranking.keys()];
}
