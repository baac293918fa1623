import { text } from '../../core/base/text.js';
import type { AnyConverter } from '../../core/converter.js';
import { traitsOf } from '../../core/traits.js';
import type { ColumnCodec } from '../column-codec.js';
import { bound, combined, fragment, isAmong, joined, Pending, Verbatim, type SqlFragment } from '../sql-fragment.js';
import { dateViewOf } from './dates.js';
import { valueAt } from './fields.js';
import { comparable, compared, filterValue, operand, subjectOf } from './subjects.js';

// Equal models can be stored as different JSON: a null field may be missing, a set may be in another order, a date may be
// in another text, and a value object may have unknown keys. So SQL makes a key of each document, which is the same for
// all of them. The operands get their keys in the same way, so the SQL depends on the converter alone, whatever their size.

interface Keying extends ColumnCodec {
  /** Moves part of a key out of line. SQLite before 3.46 cannot parse an expression that nests much, nor D1 run one. */
  step(this: void, expression: SqlFragment): SqlFragment;
}

/** Rows whose document reads as one of these does. Each may be `Pending`, `Verbatim` or null. */
export function isOneOfDocuments(codec: ColumnCodec, operands: readonly unknown[]): SqlFragment {
  const { converter, dialect, handler } = codec;
  const asOperand = (json: unknown, wrap = (each: unknown): unknown => each): SqlFragment =>
    operand(
      codec,
      filterValue(codec, json, (each) => handler.toDriver(wrap(each))),
    );
  if (!traitsOf(currentFormat(converter)).shape.layout || operands.some((json) => json instanceof Verbatim)) {
    const values = operands.map((json) => comparable(codec, asOperand(json)));
    return isAmong(comparable(codec, compared(codec)), values);
  }
  const isLater = (json: unknown): boolean => json === null || json instanceof Pending;
  const known = operands.filter((json) => !isLater(json));
  const lists = [
    ...(known.length > 0 ? [asOperand(known)] : []),
    ...operands.filter(isLater).map((json) => asOperand(json, (each) => [each])),
  ];
  const steps: SqlFragment[] = [];
  const step = (expression: SqlFragment): SqlFragment => {
    if (!dialect.documents.expandsCommonTables) return expression;
    const name = [`KEY_STEP_${steps.length}`];
    steps.push(fragment`${name}(STEP) AS (SELECT ${expression})`);
    return fragment`(SELECT STEP FROM ${name})`;
  };
  const key = (json: SqlFragment): SqlFragment =>
    step(dialect.documents.tuple([keyOf({ ...codec, step }, json, converter)]));
  const conditions = lists.map((list) => dialect.documents.isAmongItems(['WHOLE_KEY'], list, key));
  const whole = fragment`SELECT ${key(['WHOLE_VALUE'])} AS WHOLE_KEY FROM (SELECT ${compared(codec)} AS WHOLE_VALUE) AS WHOLE_ROW WHERE WHOLE_VALUE IS NOT NULL`;
  const head = steps.length > 0 ? fragment`WITH ${joined(steps, ', ')} ` : [];
  return fragment`(${head}SELECT ${combined(conditions, 'OR')} FROM (${whole}) AS KEY_ROW)`;
}

function currentFormat(converter: AnyConverter): AnyConverter {
  const current = traitsOf(converter).shape.layout?.formats?.[0];
  return current ? currentFormat(current) : converter;
}

function keyOf(codec: Keying, json: SqlFragment, converter: AnyConverter, tagField?: string): SqlFragment {
  const { documents } = codec.dialect;
  const { fields, items, layout } = traitsOf(currentFormat(converter)).shape;
  const children = items ?? layout?.entries;
  if (converter.storage.kind !== 'json' || !(fields ?? children ?? layout?.variants)) {
    const value = valueAt(codec, json, [], converter);
    // A step is used once, since SQLite would keep the first result of one that is used twice.
    const subject = value.handler.isCanonical ? codec.step(subjectOf(value)) : subjectOf(value);
    const readable = comparable(value, value.handler.ifReadable?.(subject) ?? subject);
    return dateViewOf(value)?.key(readable) ?? readable;
  }
  if (children) {
    const kind = layout?.name as 'array' | 'set' | 'record';
    return documents.collect(kind, json, (child) => keyOfPart(codec, child, children));
  }
  if (layout?.variants) {
    const key = String(layout.settings?.tagField);
    const tag = subjectOf(valueAt(codec, json, [key], text()));
    const cases = [...layout.variants].map(
      ([name, variant]) => fragment`WHEN ${bound(name)} THEN ${keyOf(codec, json, variant, key)}`,
    );
    return documents.tuple([tag, fragment`CASE ${tag} ${joined(cases, ' ')} END`]);
  }
  const declared = [...(fields ?? [])];
  const rest = documents.withoutKeys(json, [
    ...declared.map(([key]) => key),
    ...(tagField === undefined ? [] : [tagField]),
  ]);
  const hidesKeys = [converter, currentFormat(converter)].some((each) => traitsOf(each).model.hidesKeys);
  return documents.tuple([
    ...declared.map(([key, field]) => keyOfPart(codec, documents.child(json, [key]), field, true)),
    hidesKeys ? fragment`(${rest} IS NULL)` : comparable(codec, rest),
  ]);
}

/** NULL for a part that reads as left out. An object's field that may be null reads so if it is missing, too. */
function keyOfPart(codec: Keying, json: SqlFragment, converter: AnyConverter, isField = false): SqlFragment {
  const { tuple } = codec.dialect.documents;
  const { nulls, shape } = traitsOf(converter);
  const keepsNull = shape.isPlainJson ?? (nulls.allowsNull && (!isField || nulls.allowsUndefined));
  const ifNull = keepsNull ? fragment`WHEN ${json} = 'null' THEN ${tuple([['0'], ['0']])} ` : [];
  return codec.step(fragment`CASE ${ifNull}WHEN ${json} <> 'null' THEN ${tuple([keyOf(codec, json, converter)])} END`);
}
