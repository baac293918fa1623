import { isPlainObject, setOwn } from '../built-in-objects.js';
import type { Converter, JsonValue } from '../converter.js';
import { checkText } from '../formats/unicode.js';
import { checkNoOptions } from '../options.js';
import { wrongType } from '../refusals.js';
import { traitsOf } from '../traits.js';
import { container, type Entries } from './container.js';
import { sameEntries } from './json-value.js';
import { under } from './path.js';

/**
 * A JSON object with any keys and one converter for all values.
 *
 * @example
 * c.record(c.decimal({ precision: 8, scale: 4 })).encode({ EUR: '0.92' }); // { EUR: '0.9200' }
 */
export function record<Value>(inner: Converter<Value>): Converter<Record<string, Value>, Record<string, JsonValue>>;
export function record(inner: Converter<unknown>, ...extra: []): Converter<Entries, Entries> {
  checkNoOptions('record', extra);
  const { reader, model } = traitsOf(inner);
  const unknownKeys = (entries: Entries): ((others: Entries) => Entries) | undefined => {
    const restorers = new Map(
      Object.entries(entries).map(([key, value]) => [key, value == null ? undefined : model.unknownKeys?.(value)]),
    );
    if (![...restorers.values()].some(Boolean)) return undefined;
    return mapValues((value, key) => (value == null ? value : (restorers.get(key)?.(value) ?? value)));
  };
  return container<Entries, Entries>({
    children: [inner],
    shape: { layout: { name: 'record', entries: inner } },
    model: { unknownKeys: model.unknownKeys && unknownKeys },
    writer: (spell) => mapValues(spell(inner)),
    reader: (source) => mapValues(reader(source)),
    equals: (a, b) => sameEntries(checkRecord(a), checkRecord(b), (x, y) => inner.equals(x, y)),
    snapshot: mapValues((value) => inner.snapshot(value)),
  });
}

function mapValues(map: (value: unknown, key: string) => unknown): (value: unknown) => Entries {
  return (value) => {
    const result: Entries = {};
    for (const [key, entry] of Object.entries(checkRecord(value))) {
      try {
        const mapped = map(entry, key);
        if (mapped !== undefined) setOwn(result, checkText(key), mapped);
      } catch (error) {
        throw under(error, key);
      }
    }
    return result;
  };
}

function checkRecord(value: unknown): Entries {
  if (!isPlainObject(value)) throw wrongType(value, 'a plain object');
  return value;
}
