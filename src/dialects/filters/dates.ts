import type { AnyConverter } from '../../core/converter.js';
import { TICKS_PER_MILLISECOND, UTC_KIND } from '../../core/existing/dates.js';
import { DAY, formatIsoTime } from '../../core/formats/iso-time.js';
import { formatMoment, isWithinYears, parseMoment } from '../../core/formats/moment.js';
import { traitsOf } from '../../core/traits.js';
import type { ColumnCodec } from '../column-codec.js';
import type { Dialect } from '../dialect.js';
import { quoteText } from '../quoting.js';
import {
  combined,
  fragment,
  isAmong,
  mapOperand,
  Pending,
  type DriverValue,
  type SqlFragment,
} from '../sql-fragment.js';
import { onSubject, operand } from './subjects.js';

// Many stored values read as one date: finer digits, other offsets, other texts. So a filter compares a key that is the
// same for all of them, and adds a range of stored values for an index to narrow the search with.

interface DateView {
  key(this: void, subject: SqlFragment): SqlFragment;
  keyOf(this: void, written: unknown): DriverValue;
  /** No stored value that reads as this one lies outside these two. */
  first(this: void, written: unknown): DriverValue;
  last(this: void, written: unknown): DriverValue;
  /** And all between them do. */
  readonly isTight?: boolean;
  /** The bits of each kind of `DateTime`, under which the same range occurs again. */
  readonly kinds?: readonly bigint[];
}

// Beyond so many values, one range takes the place of one for each.
const MAX_RANGES = 16;

export function isDateLike(converter: AnyConverter): boolean {
  const { kind, isStrict } = converter.storage;
  return !!traitsOf(converter).search.dateForm || (!isStrict && /^(?:timestamp|dateTime|date|time)$/.test(kind));
}

export function dateViewOf({ converter, handler, dialect, item }: ColumnCodec): DateView | undefined {
  const { dateForm } = traitsOf(converter).search;
  if (item || handler.isCanonical || !isDateLike(converter)) return undefined;
  if (dateForm === 'ticks' || dateForm === 'binary') {
    return handler.queryable === 'order' && !handler.comparable ? ticksView(dateForm === 'binary') : undefined;
  }
  if (!dialect.keepsText(handler.columnType))
    return dateForm && handler.columnType.name !== 'date' ? MICROSECONDS : undefined;
  if (converter.storage.kind === 'date') return dayView(dialect);
  return converter.storage.kind === 'time' ? timeView(dialect) : timestampView(dialect, dateForm ? 3 : 9);
}

export function isOneOfDates(codec: ColumnCodec, view: DateView, values: readonly unknown[]): SqlFragment {
  const isFew = values.length <= MAX_RANGES || values.some((value) => value instanceof Pending);
  const ranges = isFew ? values.map((value) => [value, value]) : [extremes(view, values)];
  return onSubject(codec, (subject) => {
    const near = ranges.map(([low, high]) => within(codec, view, subject, low, high));
    if (view.isTight && isFew) return combined(near, 'OR');
    // Text with a space before it sorts before every date.
    const padded = view.isTight ? [] : [fragment`${subject} < '00-'`];
    const keys = values.map((value) => operand(codec, mapOperand(value, view.keyOf)));
    return fragment`(${combined([...near, ...padded], 'OR')} AND ${isAmong(view.key(subject), keys)})`;
  });
}

export function isOrderedDate(codec: ColumnCodec, view: DateView, operator: string, value: unknown): SqlFragment {
  const isAfter = operator.startsWith('>');
  return onSubject(codec, (subject) => {
    if (view.isTight && !view.kinds) {
      const edge = isAfter === operator.endsWith('=') ? view.first : view.last;
      return fragment`${subject} ${[operator]} ${operand(codec, mapOperand(value, edge))}`;
    }
    const near = isAfter
      ? within(codec, view, subject, value, undefined)
      : within(codec, view, subject, undefined, value);
    return fragment`(${near} AND ${view.key(subject)} ${[operator]} ${operand(codec, mapOperand(value, view.keyOf))})`;
  });
}

function within(codec: ColumnCodec, view: DateView, subject: SqlFragment, low: unknown, high: unknown): SqlFragment {
  const side = (operator: string, value: unknown, edge: DateView['first']): SqlFragment[] =>
    value === undefined ? [] : [fragment`${subject} ${[operator]} ${operand(codec, mapOperand(value, edge))}`];
  if (!view.kinds) return combined([...side('>=', low, view.first), ...side('<=', high, view.last)], 'AND');
  const ranges = view.kinds.map((bits) => [
    ...side('>=', low ?? 0n, (value) => (view.first(value) as bigint) + bits),
    ...side('<=', high ?? UTC_KIND - TICKS_PER_MILLISECOND, (value) => (view.last(value) as bigint) + bits),
  ]);
  return combined(
    ranges.map((range) => combined(range, 'AND')),
    'OR',
  );
}

function extremes({ keyOf }: DateView, values: readonly unknown[]): unknown[] {
  const sorted = values
    .filter((value) => value !== null)
    .map((value) => ({ value, key: keyOf(value) }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  return [sorted[0]?.value, sorted.at(-1)?.value];
}

function withDecimals(written: unknown, finerDigits = ''): string {
  const [, whole = '', fraction = '', zone = ''] = /^(.{19})\.?(\d*)(.*)$/.exec(written as string) ?? [];
  return `${whole}.${fraction.padEnd(3, '0')}${finerDigits}${zone}`;
}

const MICROSECONDS: DateView = {
  key: (subject) => fragment`date_trunc('milliseconds', ${subject})`,
  keyOf: (written) => withDecimals(written),
  first: String,
  last: (written) => withDecimals(written, '999'),
  isTight: true,
};

function ticksView(hasKinds: boolean): DateView {
  const ticksOf = (written: unknown): bigint => BigInt(written as string) & (UTC_KIND - 1n);
  return {
    key(subject) {
      const ticks = hasKinds ? fragment`(CAST(${subject} AS BIGINT) & ${[String(UTC_KIND - 1n)]})` : subject;
      return fragment`(${ticks} - ${ticks} % ${[String(TICKS_PER_MILLISECOND)]})`;
    },
    keyOf: ticksOf,
    first: ticksOf,
    last: (written) => ticksOf(written) + TICKS_PER_MILLISECOND - 1n,
    isTight: true,
    ...(hasKinds && { kinds: [0n, UTC_KIND, -2n * UTC_KIND, -UTC_KIND] }),
  };
}

/** Sorts after all that begins with `text`, in any collation. Its last two digits need not be on the calendar. */
function successor(text: string): string {
  return text.slice(0, -2) + String(Number(text.slice(-2)) + 1).padStart(2, '0');
}

function timestampView(dialect: Dialect, decimals: number): DateView {
  // An offset moves the text by less than a day.
  const dayNear = (written: unknown, shift: number): string => {
    const { second } = parseMoment(written);
    return formatIsoTime(isWithinYears(second + shift) ? second + shift : second).slice(0, 10);
  };
  return {
    key: (subject) => dialect.dateKey(subject, decimals),
    keyOf: (written) => formatMoment(parseMoment(written), decimals).replace('T', ' '),
    first: (written) => dayNear(written, -DAY),
    last: (written) => successor(dayNear(written, DAY)),
  };
}

function dayView({ trimmed }: Dialect): DateView {
  return {
    key: (subject) =>
      fragment`CASE WHEN ${trimmed(subject)} LIKE '____-__-__%' THEN substr(${trimmed(subject)}, 1, 10) END`,
    keyOf: String,
    first: String,
    last: (written) => successor(written as string),
  };
}

function timeView({ trimmed }: Dialect): DateView {
  const midnight = '00:00:00.000000000';
  return {
    key(subject) {
      const text = trimmed(subject);
      return fragment`CASE WHEN ${text} LIKE '__:__%' THEN ${text} || substr(${[quoteText(midnight)]}, length(${text}) + 1) END`;
    },
    keyOf: (written) => (written as string) + midnight.slice((written as string).length),
    first: (written) => (written as string).slice(0, 5),
    last: (written) => successor((written as string).slice(0, 5)),
  };
}
