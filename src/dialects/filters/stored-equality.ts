import { isInfinite } from '../../core/base/float.js';
import { text } from '../../core/base/text.js';
import { getOwn } from '../../core/built-in-objects.js';
import type { PathSegment } from '../../core/conversion-error.js';
import type { AnyConverter, JsonValue } from '../../core/converter.js';
import type { Entries } from '../../core/documents/container.js';
import { jsonAsStored } from '../../core/documents/json-spelling.js';
import { childrenOf } from '../../core/format.js';
import { traitsOf } from '../../core/traits.js';
import type { ColumnCodec } from '../column-codec.js';
import {
  always,
  bound,
  combined,
  fragment,
  isAmong,
  mapOperand,
  negated,
  Pending,
  Verbatim,
  type Bound,
  type DriverValue,
  type SqlFragment,
} from '../sql-fragment.js';
import { dateViewOf, isDateLike, isOneOfDates } from './dates.js';
import { valueAt } from './fields.js';
import { asDocument, comparable, compared, filterValue, onSubject, operand, subjectOf } from './subjects.js';

// Narrowing by an index binds each value twice.
const MAX_INDEXED = 10_000;

/** Rows that read as one of these stored values does. Each may be `Pending`, `Verbatim` or null. */
export function isStoredAs(codec: ColumnCodec, stored: readonly unknown[]): SqlFragment {
  if (codec.converter.storage.kind === 'json') return isOneOfDocuments(asDocument(codec), stored);
  const values = [...new Set(stored.flatMap((each) => held(codec, each)))];
  const view = values.some((value) => value instanceof Verbatim) ? undefined : dateViewOf(codec);
  if (values.length === 0) return always(compared(codec), false);
  if (view) return isOneOfDates(codec, view, values);
  const operands = values.map((value) => comparable(codec, operand(codec, value)));
  return onSubject(values.length > MAX_INDEXED ? { ...codec, indexed: undefined } : codec, (subject) =>
    isAmong(subject, operands),
  );
}

/** What to bind for a stored value. One that the column cannot hold is in no row. */
function held(codec: ColumnCodec, stored: unknown): Bound['value'][] {
  const { handler } = codec;
  const exactly = (value: unknown): DriverValue | undefined => {
    if (!handler.nearest) return handler.toDriver(value);
    const near = handler.nearest(value, 'up');
    return !isInfinite(near) && near === handler.nearest(value, 'down') ? near : undefined;
  };
  const value = filterValue(
    codec,
    stored,
    (each) => exactly(each) ?? (stored instanceof Pending ? handler.toDriver(each) : undefined),
  );
  return value === undefined ? [] : [value];
}

// Equal models can be stored as different JSON: a null field may be missing, a set may be in another order, a date may be
// in another text, and a value object may have unknown keys. So such documents are compared part by part.

function isOneOfDocuments(codec: ColumnCodec, documents: readonly unknown[]): SqlFragment {
  const { layout } = traitsOf(codec.converter).shape;
  const converter = layout?.formats?.[0] ?? codec.converter;
  const canTakeApart = (json: unknown): boolean =>
    json instanceof Pending ? !!traitsOf(converter).shape.fields : json !== null && !(json instanceof Verbatim);
  if (hasOneJson(converter) || !documents.every(canTakeApart)) return isSameJson(codec, compared(codec), documents);
  const inner = { ...codec, converter, expression: ['WHOLE_VALUE'] };
  const conditions = combined(
    documents.map((json) => hasParts(inner, json)),
    'OR',
  );
  return fragment`(SELECT ${conditions} FROM (SELECT ${compared(codec)} AS WHOLE_VALUE) AS WHOLE_ROW WHERE WHOLE_VALUE IS NOT NULL)`;
}

function hasOneJson(converter: AnyConverter): boolean {
  const { fields, layout } = traitsOf(converter).shape;
  return (
    !fields && layout?.name !== 'set' && !isDateLike(converter) && [...childrenOf(converter).values()].every(hasOneJson)
  );
}

function isSameJson(codec: ColumnCodec, subject: SqlFragment, documents: readonly unknown[]): SqlFragment {
  const operands = documents.map((json) =>
    operand(
      codec,
      filterValue(codec, json, (each) => codec.handler.toDriver(each)),
    ),
  );
  return isAmong(
    comparable(codec, subject),
    operands.map((value) => comparable(codec, value)),
  );
}

function hasParts(codec: ColumnCodec, json: unknown, tagField?: string): SqlFragment {
  const { documents } = codec.dialect;
  const { shape, model } = traitsOf(codec.converter);
  const { fields, items, layout } = shape;
  const document = subjectOf(codec);
  if (items) {
    const list = json as JsonValue[];
    if (layout?.name === 'set') return isSameSet(codec, items, list);
    const isAsLong = fragment`${documents.length(document)} = ${[String(list.length)]}`;
    return combined([isAsLong, ...list.map((item, index) => holds(codec, document, [index], items, item))], 'AND');
  }
  if (layout?.variants) {
    const key = String(layout.settings?.tagField);
    const tag = (json as Record<string, string>)[key] as string;
    const variant = { ...codec, converter: layout.variants.get(tag) as AnyConverter };
    return combined([holds(codec, document, [key], text(), tag), hasParts(variant, json, key)], 'AND');
  }
  const entries = fields
    ? [...fields]
    : Object.keys(json as object).map((key) => [key, layout?.entries as AnyConverter] as const);
  const keys = [...entries.map(([key]) => key), ...(tagField === undefined ? [] : [tagField])];
  const rest = documents.withoutKeys(document, keys);
  const unknown = mapOperand(json, (object) =>
    Object.fromEntries(Object.entries(object as object).filter(([key]) => !keys.includes(key))),
  );
  const parts = entries.map(([key, child]) => {
    const value =
      json instanceof Pending
        ? json.map((object) => getOwn((object ?? {}) as Entries, key))
        : getOwn(json as Entries, key);
    return holds(codec, document, [key], child, value, !fields);
  });
  return combined(
    [...parts, fields && model.hidesKeys ? fragment`${rest} IS NOT NULL` : isSameJson(codec, rest, [unknown])],
    'AND',
  );
}

function isSameSet(codec: ColumnCodec, items: AnyConverter, list: readonly JsonValue[]): SqlFragment {
  const { someItem } = codec.dialect.documents;
  const isAnyOf =
    (wanted: readonly JsonValue[]) =>
    (item: SqlFragment): SqlFragment =>
      combined(
        wanted.map((json) => holds(codec, item, [], items, json)),
        'OR',
      );
  const hasOther = someItem(subjectOf(codec), (item) => negated(isAnyOf(list)(item)));
  return combined([negated(hasOther), ...list.map((json) => someItem(subjectOf(codec), isAnyOf([json])))], 'AND');
}

/** Whether the value at a path reads as `json` does, which is `undefined` for a missing key. It is never NULL. */
export function holds(
  codec: ColumnCodec,
  document: SqlFragment,
  path: readonly PathSegment[],
  converter: AnyConverter,
  json: unknown,
  needsKey = false,
): SqlFragment {
  const { nulls, shape } = traitsOf(converter);
  const child = codec.dialect.documents.child(document, path);
  const [isMissing, isNullThere] = [fragment`${child} IS NULL`, fragment`(${child} = 'null') IS TRUE`];
  // A field that may be only one of the two reads the other as that.
  const tellsApart = needsKey || shape.isPlainJson || (nulls.allowsNull && nulls.allowsUndefined);
  const whenAbsent = (isNull: boolean): SqlFragment =>
    tellsApart ? (isNull ? isNullThere : isMissing) : combined([isMissing, isNullThere], 'OR');
  if (json == null) return whenAbsent(json === null);
  const field = valueAt(codec, document, path, converter);
  const isEqual = fragment`(${isStoredAs(field, [mapOperand(json, (each) => jsonAsStored(each as JsonValue, converter.storage))])}) IS TRUE`;
  if (!(json instanceof Pending) || !(nulls.allowsNull ?? nulls.allowsUndefined ?? shape.isPlainJson)) return isEqual;
  const state = bound(json.map((value) => (value === undefined ? 'missing' : value === null ? 'null' : 'present')));
  return fragment`CASE CAST(${state} AS TEXT) WHEN 'missing' THEN ${whenAbsent(false)} WHEN 'null' THEN ${whenAbsent(true)} ELSE ${isEqual} END`;
}
