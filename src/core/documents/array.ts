import type { Converter, JsonValue } from '../converter.js';
import { refusal } from '../refusals.js';
import { traitsOf } from '../traits.js';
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
export function array<Item>(inner: Converter<Item>): Converter<Item[], JsonValue[]> {
  const { reader } = traitsOf(inner);
  return container<Item[], JsonValue[]>({
    children: [inner],
    shape: { layout: { name: 'array' }, items: inner },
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
  return {
    equals: (a, b) => sameItems(checkArray(a), checkArray(b), (x, y) => inner.equals(x, y)),
    snapshot: (items) => mapItems(checkArray(items), (item) => inner.snapshot(item)),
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
