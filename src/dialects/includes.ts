import type { AnyConverter } from '../core/converter.js';
import { storedAsJson } from '../core/documents/json-spelling.js';
import { traitsOf, type Layout } from '../core/traits.js';
import { columnError, locating, type ColumnCodec } from './column-codec.js';
import { arrayFilter } from './containment.js';
import { combined, compared, eachSpelling, isOneOf, written } from './filters.js';
import { bound, fragment, joined, Pending, type SqlFragment } from './sql-fragment.js';

/** Rows whose list or set has this whole item, or whose flags have all of these. A NULL row gives NULL. */
export function includes(codec: ColumnCodec, model: unknown): SqlFragment {
  const { items, layout } = traitsOf(codec.converter).shape;
  if (codec.item) {
    return arrayFilter(codec, '@>', model, (item) => codec.write([item]));
  }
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
  if (layout?.name !== 'delimited') {
    const texts = spellingsOf(codec, items, model, (json) => JSON.stringify(json ?? null));
    return codec.dialect.arrayHas(compared(codec), texts, items.storage.kind !== 'json');
  }
  const texts = spellingsOf(codec, items, model, String);
  return codec.dialect.listHas(
    compared(codec),
    String(layout.settings?.separator),
    (part) => fragment`${part} IN (${joined(texts, ', ')})`,
  );
}

function spellingsOf(
  codec: ColumnCodec,
  items: AnyConverter,
  model: unknown,
  spell: (json: unknown) => string,
): SqlFragment[] {
  const { otherSpellings, maxOtherSpellings } = traitsOf(items).search;
  const { readsNull } = traitsOf(items).nulls;
  const spellings = locating(codec.location)((item) => {
    const stored = [items.encode(item), ...((item != null && otherSpellings?.(item)) || [])];
    const isNullToo = readsNull && items.equals(item, items.decode(null));
    return [...stored.map(storedAsJson), ...(isNullToo && codec.converter.storage.kind === 'json' ? [null] : [])].map(
      spell,
    );
  });
  return eachSpelling(model, () => 2 + (maxOtherSpellings?.() ?? 0), spellings).map(bound);
}

/** Each wanted bit must be in one of the listed names, since a name may stand for several. */
function hasFlags(codec: ColumnCodec, { members = new Map() }: Layout, model: unknown): SqlFragment {
  if (model == null) return isOneOf(codec, [null]);
  const wanted = maskOf(codec, members, model);
  const flags = [...members.values()].map(({ name, value }) => ({ name, bits: BigInt(value as number) }));
  const nameLists = new Map<string, string[]>();
  for (let bit = 0n; bit < 64n; bit++) {
    const names = flags.filter(({ bits }) => (bits & wanted & (1n << bit)) !== 0n).map(({ name }) => name);
    if (names.length > 0) nameLists.set(names.join(), names);
  }
  // Letter case is ignored, as it is on read, unless it tells two flags apart.
  const foldsCase = new Set(flags.map(({ name }) => name.toLowerCase())).size === flags.length;
  const folded = (text: SqlFragment): SqlFragment => (foldsCase ? fragment`lower(${text})` : text);
  const conditions = [...nameLists.values()].map((names) =>
    codec.dialect.listHas(
      compared(codec),
      ',',
      (part) =>
        fragment`${folded(part)} IN (${joined(
          names.map((name) => folded(bound(name))),
          ', ',
        )})`,
    ),
  );
  return combined([fragment`${compared(codec)} = ${compared(codec)}`, ...conditions], 'AND');
}

/** From the stored text, as the model may be the application's own type. */
function maskOf(codec: ColumnCodec, members: NonNullable<Layout['members']>, model: unknown): bigint {
  const names = String(codec.write(model)).split(', ');
  return names.reduce((mask, name) => mask | BigInt((members.get(name)?.value as number | undefined) ?? 0), 0n);
}
