import { isPlainObject } from '../../core/built-in-objects.js';
import type { AnyConverter, JsonValue } from '../../core/converter.js';
import { withheld } from '../../core/discretion.js';
import { jsonWriter } from '../../core/documents/json-spelling.js';
import { copyJson } from '../../core/documents/json-value.js';
import { mapItems, under } from '../../core/documents/path.js';
import { refusal } from '../../core/refusals.js';
import { otherSpellings, traitsOf, type ShapeTraits } from '../../core/traits.js';
import { columnError, locating, type ColumnCodec } from '../column-codec.js';
import { bound, fragment, Pending, Verbatim, type SqlFragment } from '../sql-fragment.js';
import { checkQueryable } from './checks.js';
import { compared, operand, subjectOf } from './subjects.js';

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
  // A null item is a value here, so `spell` must see it.
  const located = locating(codec.location, 'filter')(spell);
  const value = models instanceof Verbatim ? models : models instanceof Pending ? models.map(located) : located(models);
  return fragment`${subjectOf(codec)} ${[operator]} ${operand(codec, value)}`;
}

/** Documents that contain `part`, which holds model values for some of the fields. */
export function containsJson(codec: ColumnCodec, part: unknown): SqlFragment {
  const { contains } = codec.dialect.documents;
  if (!contains || codec.converter.storage.kind !== 'json' || codec.item) {
    throw columnError(
      codec,
      'UNSUPPORTED_FILTER',
      'Found JSON containment, expected a Postgres document column for it.',
    );
  }
  const json = locating(
    codec.location,
    'filter',
  )(() => codec.dialect.handlerFor({ kind: 'json' }).toDriver(encodePart(codec.converter, part)))(undefined);
  return contains(compared(codec), codec.handler, bound(json));
}

export function encodePart(converter: AnyConverter, part: unknown): JsonValue {
  const { shape, search } = traitsOf(converter);
  const { fields, items, isPlainJson } = search.isOpaque ? ({} as ShapeTraits) : shape;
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
    converter.queryable !== 'none' &&
    !readsNull &&
    (part == null || otherSpellings(converter, part).every(([stored]) => stored === converter.encode(part)));
  if (json !== undefined && hasOneSpelling) return json;
  const error = refusal('UNSUPPORTED_FILTER', part, 'a value with one stored spelling', 'Filter on the field itself.');
  throw traitsOf(converter).secrecy ? withheld(error) : error;
}
