import { formatPath, type PathSegment } from '../../core/conversion-error.js';
import type { AnyConverter } from '../../core/converter.js';
import { json } from '../../core/documents/json.js';
import { enumAsString } from '../../core/enums/enum-as-string.js';
import { areAlike } from '../../core/format.js';
import { unlessRefused } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { codecWith, columnError, type ColumnCodec } from '../column-codec.js';
import { bound, fragment, isAmong, type SqlFragment } from '../sql-fragment.js';
import { checkQueryable } from './checks.js';
import { asDocument, compared, isStoredNull, subjectOf } from './subjects.js';

/** The codec of a value inside a document. Its filters compare that value, in its own type. */
export function fieldCodec(codec: ColumnCodec, path: readonly PathSegment[]): ColumnCodec {
  let converter = codec.converter;
  for (const [index, segment] of path.entries()) {
    // A missing document reads as a value of its own, in which the rest of the path must be looked up.
    if (index > 0 && traitsOf(converter).nulls.readsNull)
      return fieldCodec(fieldCodec(codec, path.slice(0, index)), path.slice(index));
    const child = converter.storage.kind === 'json' && !codec.item ? childOf(converter, segment) : undefined;
    if (!child) {
      const problem =
        `Found the field ${formatPath(path.slice(0, index + 1))}, expected one that the converter declares, in a ` +
        'document that is not encrypted and has one format. Check the path, or filter after loading.';
      throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
    }
    converter = child;
  }
  const field = withNullShown(valueAt(codec, compared(asDocument(codec)), path, converter));
  const { dialect, handler, within } = codec;
  const { nulls } = traitsOf(converter);
  if (!nulls.readsNull) {
    if (traitsOf(codec.converter).nulls.readsNull || encryptsNull(converter)) return field;
    const plain = within ? codec.indexed?.expression : subjectOf(codec);
    return { ...field, indexed: plain && dialect.documents.indexedField?.(plain, handler, path, converter.storage) };
  }
  // An object's missing field reads as its value, but only in an object that is there. A record's missing key is missing.
  const parent = path.length > 1 ? fieldCodec(codec, path.slice(0, -1)) : asDocument(codec);
  const { fields, layout } = traitsOf(parent.converter).shape;
  const fillsIn = (fields ?? layout?.variants) && !nulls.allowsUndefined;
  const holder = fillsIn ? compared(parent) : dialect.documents.child(compared(parent), path.slice(-1));
  return {
    ...field,
    expression: fragment`CASE WHEN ${holder} IS NOT NULL THEN ${compared(field)} END`,
    isCoalesced: true,
  };
}

/** The codec of the value at a path in some JSON. */
export function valueAt(
  codec: ColumnCodec,
  document: SqlFragment,
  path: readonly PathSegment[],
  converter: AnyConverter,
): ColumnCodec {
  const { dialect, location } = codec;
  const { expression, handler } = dialect.documents.field(document, path, converter);
  return { ...codecWith(converter, dialect, location, handler), expression, within: { document, path } };
}

export function withNullShown(field: ColumnCodec): ColumnCodec {
  if (!encryptsNull(field.converter) || field.queryable === 'none') return field;
  const [expression, nulls] = [subjectOf(field), field.spellings(null).map(bound)];
  return { ...field, expression: fragment`CASE WHEN ${isAmong(expression, nulls)} THEN NULL ELSE ${expression} END` };
}

/** Inside a document, `encrypted(nullable(…))` hides whether there is a value. */
function encryptsNull(converter: AnyConverter): boolean {
  return !!traitsOf(converter).secrecy?.isWhole && unlessRefused(() => converter.encode(null) != null, false);
}

/** Rows whose value is null, or missing from its document. */
export function isNull(codec: ColumnCodec): SqlFragment {
  if (codec.within && encryptsNull(codec.converter)) checkQueryable(codec, 'equality');
  return isStoredNull(codec);
}

/** For a key of an object literal, which is text even where it means an index. */
export function codecAtKey(codec: ColumnCodec, key: string): ColumnCodec {
  const isIndex = traitsOf(codec.converter).shape.layout?.name === 'array' && /^\d+$/.test(key);
  return fieldCodec(codec, [isIndex ? Number(key) : key]);
}

export function hasFields(converter: AnyConverter): boolean {
  const { fields, isPlainJson, layout } = traitsOf(converter).shape;
  return !!(fields ?? isPlainJson ?? layout?.entries ?? layout?.variants) && !layout?.formats;
}

function childOf(converter: AnyConverter, segment: PathSegment): AnyConverter | undefined {
  const { fields, items, isPlainJson, layout } = traitsOf(converter).shape;
  if (layout?.formats || traitsOf(converter).search.isOpaque) return undefined;
  if (typeof segment === 'number' && !(Number.isInteger(segment) && segment >= 0)) return undefined;
  if (isPlainJson) return json();
  if (typeof segment === 'number') return layout?.name === 'array' ? items : undefined;
  if (!layout?.variants) return fields?.get(segment) ?? layout?.entries;
  if (segment === layout.settings?.tagField) return enumAsString([...layout.variants.keys()], { strict: true });
  // One expression serves every variant, so those that have the field must store it alike.
  if ([...layout.variants.values()].some((variant) => !traitsOf(variant).shape.fields)) return undefined;
  const [first, ...others] = [...layout.variants.values()].flatMap((variant) => childOf(variant, segment) ?? []);
  if (!first || !others.every((other) => areAlike(first, other))) return undefined;
  // The value of nullAs would also stand in for the field of a variant that has none, or another.
  const isEverywhere = others.filter((other) => other === first).length === layout.variants.size - 1;
  return isEverywhere || !traitsOf(first).nulls.readsNull ? first : undefined;
}
