import { isPlainObject } from '../core/built-in-objects.js';
import type { AnyConverter, JsonValue } from '../core/converter.js';
import { jsonWriter } from '../core/documents/json-spelling.js';
import { copyJson } from '../core/documents/json-value.js';
import { mapItems, under } from '../core/documents/path.js';
import { refusal } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';
import { columnError, locating, type ColumnCodec } from './column-codec.js';
import { checkQueryable, subjectOf, written } from './filters.js';
import { bound, fragment, type SqlFragment } from './sql-fragment.js';

export type ArrayOperator = '@>' | '<@' | '&&';

export function arrayFilter(
  codec: ColumnCodec,
  operator: ArrayOperator,
  models: unknown,
  spell = codec.write,
): SqlFragment {
  if (!codec.item) {
    throw columnError(codec, 'UNSUPPORTED_FILTER', 'Found an array filter, expected a Postgres array column for it.');
  }
  checkQueryable(codec, 'equality');
  return fragment`${subjectOf(codec)} ${[operator]} ${written(codec, models, spell)}`;
}

/** Documents that contain `part`, which holds model values for some of the fields. */
export function containsJson(codec: ColumnCodec, part: unknown): SqlFragment {
  if (!codec.dialect.jsonContains || codec.converter.storage.kind !== 'json' || codec.item) {
    throw columnError(
      codec,
      'UNSUPPORTED_FILTER',
      'Found JSON containment, expected a Postgres document column for it.',
    );
  }
  const json = locating(codec.location)(() =>
    codec.dialect.handlerFor({ kind: 'json' }).toDriver(encodePart(codec.converter, part)),
  )(undefined);
  return codec.dialect.jsonContains(subjectOf(codec), bound(json));
}

export function encodePart(converter: AnyConverter, part: unknown): JsonValue {
  const { fields, items, isPlainJson } = traitsOf(converter).shape;
  const { otherSpellings } = traitsOf(converter).search;
  const { readsNull } = traitsOf(converter).nulls;
  if (isPlainJson) return copyJson(part);
  if (items && Array.isArray(part)) return mapItems<unknown, JsonValue>(part, (item) => encodePart(items, item));
  if (fields && isPlainObject(part)) {
    const entries = Object.entries(part).map(([key, value]) => {
      const field = fields.get(key);
      try {
        return [key, field ? encodePart(field, value) : copyJson(value)];
      } catch (error) {
        throw under(error, key);
      }
    });
    return Object.fromEntries(entries) as JsonValue;
  }
  const json = jsonWriter(converter)(part);
  const hasOneSpelling =
    converter.queryable !== 'none' && !readsNull && (part == null || !otherSpellings?.(part).length);
  if (json !== undefined && hasOneSpelling) return json;
  throw refusal('UNSUPPORTED_FILTER', part, 'a value with one stored spelling', 'Filter on the field itself.');
}
