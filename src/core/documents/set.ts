import { tagOf } from '../built-in-objects.js';
import type { Converter, JsonValue } from '../converter.js';
import { checkNoOptions } from '../options.js';
import { wrongType } from '../refusals.js';
import { traitsOf } from '../traits.js';
import { itemWriter, unknownKeysOfItems } from './array.js';
import { checkArray, container } from './container.js';
import { identityWriter } from './json-spelling.js';
import { canonicalJson } from './json-value.js';
import { mapItems } from './path.js';

interface Entry<Item> {
  readonly item: Item;
  readonly json: JsonValue;
  readonly key: string;
}

/**
 * A `Set`, stored as a sorted JSON array. Items that are stored alike count as one.
 *
 * @example
 * c.set(c.text()).encode(new Set(['red', 'blue'])); // ['blue', 'red']
 */
export function set<Item>(inner: Converter<Item>, ...extra: []): Converter<Set<Item>, JsonValue[]> {
  checkNoOptions('set', extra);
  const ofItems = unknownKeysOfItems(inner);
  const unknownKeys = (items: Set<Item>): ((others: Set<Item>) => Set<Item>) | undefined => {
    const restore = ofItems?.([...items]);
    return restore && ((others) => new Set(restore(itemsOf(others))));
  };
  const { reader, secrecy } = traitsOf(inner);
  const identify = itemWriter(inner, identityWriter);
  const entriesOf = (items: readonly Item[]): Entry<Item>[] =>
    mapItems(items, (item) => {
      const json = identify(item);
      return { item, json, key: canonicalJson(json) };
    });
  const byKey = (items: readonly Item[]): Map<string, Entry<Item>> =>
    new Map(entriesOf(items).map((entry) => [entry.key, entry]));

  return container<Set<Item>, JsonValue[]>({
    children: [inner],
    shape: { layout: { name: 'set' }, items: inner },
    model: { unknownKeys: ofItems && unknownKeys },
    writer(spell) {
      const write = itemWriter(inner, spell);
      const stored = ({ item, json }: Entry<Item>): JsonValue => (secrecy ? write(item) : json);
      // Once they are sorted, items that are stored alike stand side by side.
      const isLast = ({ key }: Entry<Item>, index: number, all: readonly Entry<Item>[]): boolean =>
        key !== all[index + 1]?.key;
      return (items) => entriesOf(itemsOf(items)).sort(inStoredOrder).filter(isLast).map(stored);
    },
    reader(source) {
      const read = reader(source);
      return (stored) => {
        const items = mapItems(checkArray(stored), read);
        const hasObjects = items.some((item) => typeof item === 'object');
        return new Set(hasObjects ? Array.from(byKey(items).values(), ({ item }) => item) : items);
      };
    },
    equals(a, b) {
      const [own, others] = [itemsOf(a), itemsOf(b)];
      if (own.length === others.length && own.every((item) => b.has(item))) return true;
      const [first, second] = [byKey(own), byKey(others)];
      return covers(first, second, inner) && covers(second, first, inner);
    },
    snapshot: (items) => new Set(mapItems(itemsOf(items), (item) => inner.snapshot(item))),
  });
}

function itemsOf<Item>(value: Set<Item>): Item[] {
  if (tagOf(value) !== 'Set') throw wrongType(value, 'a Set');
  return [...value];
}

/** Matching by key takes linear time. Only an `equals` that is looser than the stored form needs the search. */
function covers<Item>(all: Map<string, Entry<Item>>, some: Map<string, Entry<Item>>, inner: Converter<Item>): boolean {
  for (const { key, item } of some.values()) {
    if (!all.has(key) && !Array.from(all.values()).some((other) => inner.equals(other.item, item))) return false;
  }
  return true;
}

/** This decides stored values, so it can never change: numbers by size, then the rest by their JSON text. */
function inStoredOrder(a: Entry<unknown>, b: Entry<unknown>): number {
  if (typeof a.json === 'number') return typeof b.json === 'number' ? a.json - b.json : -1;
  return typeof b.json === 'number' || a.key > b.key ? 1 : a.key === b.key ? 0 : -1;
}
