import type { Entries } from './container.js';
import { under } from './path.js';

// Most objects have just the declared keys, in their order. Walking those is much faster than looking each one up.

export type MapValue = (value: unknown) => unknown;

export function hasKeys(entries: Entries, declared: readonly string[]): boolean {
  let index = 0;
  for (const key in entries) if (key !== declared[index++]) return false;
  return index === declared.length;
}

export function mapInPlace(entries: Entries, maps: readonly MapValue[]): Entries {
  let index = 0;
  for (const key in entries) {
    const value = entries[key];
    try {
      const mapped = (maps[index++] as MapValue)(value);
      if (mapped === undefined) Reflect.deleteProperty(entries, key);
      else if (mapped !== value || mapped === 0) entries[key] = mapped; // the value may have been -0
    } catch (error) {
      throw under(error, key);
    }
  }
  return entries;
}

export function valuesInOrder(entries: Entries, declared: readonly string[]): unknown[] | undefined {
  const values = new Array<unknown>(declared.length);
  let index = 0;
  for (const key in entries) {
    if (key !== declared[index]) return undefined;
    values[index++] = entries[key];
  }
  return index === declared.length ? values : undefined;
}
