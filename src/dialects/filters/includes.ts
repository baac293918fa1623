import type { AnyConverter } from '../../core/converter.js';
import { storedAsJson } from '../../core/documents/json-spelling.js';
import { otherSpellings, traitsOf, type Layout, type ShapeTraits } from '../../core/traits.js';
import { columnError, locating, type ColumnCodec } from '../column-codec.js';
import { always, bound, combined, fragment, isAmong, Pending, Verbatim, type SqlFragment } from '../sql-fragment.js';
import { checkRepeatable } from './checks.js';
import { arrayFilter } from './containment.js';
import { isDateLike } from './dates.js';
import { isOneOf } from './equality.js';
import { valueAt } from './fields.js';
import { asDocument, compared, eachSpelling, subjectOf, written } from './subjects.js';

const NO_SHAPE: ShapeTraits = {};

/** Rows whose list or set has this whole item, or whose flags have all of these. A NULL row gives NULL. */
export function includes(codec: ColumnCodec, model: unknown): SqlFragment {
  const { converter, dialect } = codec;
  const { items, layout } = traitsOf(converter).search.isOpaque ? NO_SHAPE : traitsOf(converter).shape;
  if (codec.item) return arrayFilter(codec, '@>', model, (item) => codec.write([item]));
  if (layout?.name === 'flagsAsInt') {
    return fragment`(CAST(${compared(codec)} AS BIGINT) & ${written(codec, model)}) = ${written(codec, model)}`;
  }
  if (layout?.name === 'flagsAsString' && !(model instanceof Pending)) return hasFlags(codec, layout, model);
  if (!items || items.queryable === 'none') {
    const problem =
      'Found a search for an item, expected a list, set or flags in one format, whose items can be compared. ' +
      'For flags stored as text, pass the value itself and no placeholder.';
    throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
  }
  if (layout?.name !== 'delimited') return hasItem(codec, items, model);
  const texts = spellingsOf(codec, items, model, (json) => String(json));
  const isPadded = layout.settings?.trim !== false;
  return dialect.listHas(compared(codec), String(layout.settings?.separator), (part) =>
    isAmong(isPadded ? dialect.trimmed(part) : part, texts),
  );
}

function hasItem(codec: ColumnCodec, items: AnyConverter, model: unknown): SqlFragment {
  const { documents } = codec.dialect;
  const array = compared(asDocument(codec));
  const { search, nulls } = traitsOf(items);
  const formats = [items, ...(search.spellings ?? []).flatMap(({ format }) => format ?? [])];
  if (model == null || formats.every(hasFewSpellings)) {
    const isWhole = !codec.within && !traitsOf(codec.converter).nulls.readsNull;
    const texts = spellingsOf(codec, items, model, (json) => JSON.stringify(json ?? null));
    return documents.hasScalar(array, texts, isWhole ? [subjectOf(codec), codec.handler] : undefined);
  }
  return documents.someItem(array, (json) => {
    const item = valueAt(codec, json, [], items);
    const isEqual = isOneOf(item, [model]);
    if (!(model instanceof Pending) || nulls.readsNull) return isEqual;
    const ifNull = bound(model.map((given) => (given == null ? 'null' : null)));
    return fragment`(${isEqual} OR CAST(${json} AS TEXT) = ${ifNull})`;
  });
}

/** Whether the JSON that reads as one item can be listed, so that an index can look each up. */
function hasFewSpellings(format: AnyConverter): boolean {
  const { kind, isNumber } = format.storage;
  return kind !== 'json' && (kind !== 'decimal' || !!isNumber) && !isDateLike(format);
}

/** A number also reads from its text, and a 64-bit integer from a number. */
function inOtherJsonType(stored: unknown, json: unknown): unknown[] {
  if (typeof json === 'number') return [String(json)];
  return typeof stored === 'bigint' && Number.isSafeInteger(Number(stored)) ? [Number(stored)] : [];
}

function spellingsOf(
  codec: ColumnCodec,
  items: AnyConverter,
  model: unknown,
  print: (json: unknown) => string,
): SqlFragment[] {
  const { search, nulls } = traitsOf(items);
  const isInJson = codec.converter.storage.kind === 'json';
  const spell = ([item]: unknown[]): string[] => {
    if (item != null) checkRepeatable({ ...codec, converter: items }, item);
    const stored = [[items.encode(item), items] as const, ...(item == null ? [] : otherSpellings(items, item))];
    const json = stored.map(([value, { storage }]) => storedAsJson(value, storage));
    const retyped = stored.flatMap(([value], index) => inOtherJsonType(value, json[index]));
    const isNullToo = isInJson && nulls.readsNull && items.equals(item, items.decode(null));
    return [...new Set([...json, ...retyped, ...(isNullToo ? [null] : [])].map(print))];
  };
  const most = (): number => (search.spellings ?? []).reduce((sum, each) => sum + 2 * each.most(), 3);
  // Null is an item like any other, so it travels in a list.
  const wrapped = model instanceof Pending ? model.map((item) => [item]) : model instanceof Verbatim ? model : [model];
  return eachSpelling(codec, wrapped, { spell, most }).map((text) => bound(text as string));
}

/** Each wanted bit must be in one of the listed names, since a name may stand for several. */
function hasFlags(codec: ColumnCodec, { members = new Map() }: Layout, model: unknown): SqlFragment {
  if (model == null) return isOneOf(codec, [null]);
  const wanted = locating(codec.location, 'filter')(() => maskOf(codec, members, model))(undefined);
  const flags = [...members].map(([text, { value }]) => ({ name: text as string, bits: BigInt(value as number) }));
  const nameLists = new Map<string, string[]>();
  for (let bit = 0n; bit < 64n; bit++) {
    const names = flags.filter(({ bits }) => (bits & wanted & (1n << bit)) !== 0n).map(({ name }) => name);
    if (names.length > 0) nameLists.set(names.join(), names);
  }
  // Letter case is ignored, as it is on read, unless it tells two flags apart.
  const foldsCase = new Set(flags.map(({ name }) => name.toLowerCase())).size === flags.length;
  const folded = (text: SqlFragment): SqlFragment => (foldsCase ? fragment`lower(${text})` : text);
  const conditions = [...nameLists.values()].map((names) =>
    codec.dialect.listHas(compared(codec), ',', (part) =>
      isAmong(
        folded(codec.dialect.trimmed(part)),
        names.map((name) => folded(bound(name))),
      ),
    ),
  );
  return combined([always(compared(codec), true), ...conditions], 'AND');
}

/** From the stored text, as the model may be the application's own type. */
function maskOf(codec: ColumnCodec, members: NonNullable<Layout['members']>, model: unknown): bigint {
  const names = String(codec.write(model)).split(', ');
  return names.reduce((mask, name) => mask | BigInt((members.get(name)?.value as number | undefined) ?? 0), 0n);
}
