import type { Converter, JsonValue } from '../converter.js';
import { checkNoOptions } from '../options.js';
import { refusal } from '../refusals.js';
import { traitsOf, type ModelTraits } from '../traits.js';
import { checkArray, container } from './container.js';
import type { Spell } from './json-spelling.js';
import { sameItems } from './json-value.js';
import { mapItems } from './path.js';

/**
 * A JSON array. Order matters when two are compared.
 *
 * @example
 * c.array(c.int64()).encode([1n, 2n]); // ['1', '2']
 */
export function array<Item>(inner: Converter<Item>, ...extra: []): Converter<Item[], JsonValue[]> {
  checkNoOptions('array', extra);
  const { reader } = traitsOf(inner);
  return container<Item[], JsonValue[]>({
    children: [inner],
    shape: { layout: { name: 'array' }, items: inner },
    model: { unknownKeys: unknownKeysOfItems(inner) },
    writer(spell) {
      const write = itemWriter(inner, spell);
      return (items) => mapItems(checkArray(items), write);
    },
    reader(source) {
      const read = reader(source);
      return (stored) => mapItems(checkArray(stored), read);
    },
    ...listComparer(inner),
  });
}

export function listComparer<Item>(inner: Converter<Item>): Pick<Converter<Item[]>, 'equals' | 'snapshot'> {
  const equals = inner.equals.bind(inner);
  return {
    equals: (a, b) => sameItems(checkArray(a), checkArray(b), equals),
    snapshot: (items) => mapItems(checkArray(items), (item) => inner.snapshot(item)),
  };
}

/** Keys go back to the item that they came from: one that is still equal, or else the changed one in its place. */
export function unknownKeysOfItems<Item>(inner: Converter<Item>): ModelTraits<Item[]>['unknownKeys'] {
  const { unknownKeys } = traitsOf(inner).model;
  if (!unknownKeys) return undefined;
  return (items) => {
    const restorers = items.map((item) => (item == null ? undefined : unknownKeys(item)));
    if (!restorers.some(Boolean)) return undefined;
    const originals = items.map((item) => inner.snapshot(item));
    const restored = (from: number, item: Item): Item => (item == null ? item : (restorers[from]?.(item) ?? item));
    return (others) => {
      const unclaimed = new Set(originals.keys());
      const claim = (from: number, item: Item): boolean =>
        unclaimed.has(from) && inner.equals(originals[from] as Item, restored(from, item)) && unclaimed.delete(from);
      const inPlace = checkArray(others).map((item, index) => (claim(index, item) ? index : undefined));
      const sources = others.map((item, index) => inPlace[index] ?? [...unclaimed].find((from) => claim(from, item)));
      // After a move, or with an item more or less, a changed item's place says nothing.
      const isEdited = others.length === originals.length && sources.every((from, index) => (from ?? index) === index);
      return others.map((item, index) => restored(sources[index] ?? (isEdited ? index : -1), item));
    };
  };
}

/** An array cannot leave an item out, so an absent one is `null`, unless that means something else. */
export function itemWriter<Item>(inner: Converter<Item>, spell: Spell): (item: Item) => JsonValue {
  const write = spell(inner);
  const { reader, nulls } = traitsOf(inner);
  if (!nulls.allowsUndefined) return write as (item: Item) => JsonValue;
  return (item) => {
    const json = write(item);
    if (json === undefined && reader({ origin: 'document' })(null) !== undefined) {
      throw refusal('MISSING_VALUE', item, 'a value or null, since it would be read back as null', 'Use null.');
    }
    return json ?? null;
  };
}
