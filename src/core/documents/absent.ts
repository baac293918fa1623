import type { Converter } from '../converter.js';
import { definitionOf, inherit, type Definition } from '../define.js';
import { checkNoOptions } from '../options.js';

/**
 * A field that may be left out. A stored `null` also reads as left out, unless `inner` has a meaning for it.
 *
 * @example
 * const contact = c.object({ phone: c.optional(c.text()) });
 * contact.encode({}); // {}
 */
export function optional<Model, Stored>(
  inner: Converter<Model, Stored>,
  ...extra: []
): Converter<Model | undefined, Stored | undefined> {
  checkNoOptions('optional', extra);
  const definition = definitionOf(inner);
  const { reader, nulls, shape } = definition;
  const keepsNull = nulls.allowsNull || nulls.readsNull || shape.isPlainJson;
  return inherit(passing(undefined, definition), {
    nulls: { allowsUndefined: true },
    reader(source) {
      const read = reader(source);
      return (raw) => (raw === undefined || (raw === null && !keepsNull) ? undefined : read(raw));
    },
  });
}

/**
 * A field or item that may be `null`. A missing key also reads as `null`, so such a field can be added to old
 * documents. It does not make a column nullable: use TypeORM's `nullable: true`, or leave out Drizzle's `.notNull()`.
 *
 * @example
 * c.array(c.nullable(c.int())).encode([1, null]); // [1, null]
 */
export function nullable<Model, Stored>(
  inner: Converter<Model, Stored>,
  ...extra: []
): Converter<Model | null, Stored | null> {
  checkNoOptions('nullable', extra);
  const definition = definitionOf(inner);
  const { reader, nulls } = definition;
  return inherit(passing(null, definition), {
    nulls: { allowsNull: true, readsNull: false },
    reader(source) {
      const read = reader(source);
      return (raw) => (raw === null || (raw === undefined && !nulls.allowsUndefined) ? null : read(raw));
    },
  });
}

/** Lets one absent value pass by every method. */
function passing<Model, Stored, Absent extends null | undefined>(
  absent: Absent,
  definition: Definition<Model, Stored>,
): Definition<Model | Absent, Stored | Absent> {
  const { encode, equals, snapshot } = definition;
  return {
    // The remaining traits are asked only about present values.
    ...(definition as Definition<Model | Absent, Stored | Absent>),
    encode: (model) => (model === absent ? absent : encode(model as Model)),
    equals: (a, b) => (a === absent || b === absent ? a === b : equals(a as Model, b as Model)),
    snapshot: (model) => (model === absent ? absent : snapshot(model as Model)),
  };
}
