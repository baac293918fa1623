import { getOwn, isPlainObject, setOwn } from '../built-in-objects.js';
import type { AnyConverter, Converter, ModelOf } from '../converter.js';
import { checkText } from '../formats/unicode.js';
import { refusal } from '../refusals.js';
import { traitsOf, type Source, type Traits } from '../traits.js';
import { checkEntries, container, type Entries } from './container.js';
import { copyJson, sameEntries, sameJson, type JsonValue } from './json-value.js';
import { under } from './path.js';

export type Shape = Readonly<Record<string, AnyConverter>>;

export type Flatten<T> = { [Key in keyof T]: T[Key] } & {};

type OptionalKeys<Fields> = {
  [Key in keyof Fields]: unknown extends ModelOf<Fields[Key]>
    ? never
    : undefined extends ModelOf<Fields[Key]>
      ? Key
      : never;
}[keyof Fields];

export type ObjectModel<Fields> = Flatten<
  { -readonly [Key in keyof Fields as Exclude<Key, OptionalKeys<Fields>>]: ModelOf<Fields[Key]> } & {
    -readonly [Key in keyof Fields as Extract<Key, OptionalKeys<Fields>>]?: ModelOf<Fields[Key]>;
  }
>;

interface Field {
  readonly key: string;
  readonly converter: AnyConverter;
  readonly traits: Traits<unknown, unknown>;
  readonly valueIn: (entries: Entries) => unknown;
}

/**
 * A JSON object with a converter for each field. Other keys are kept as plain JSON, so that an older release of an
 * application does not erase a newer one's fields.
 *
 * @example
 * const shipment = c.object({ id: c.int64(), sentAt: c.optional(c.timestamp()) });
 * shipment.encode({ id: 7n }); // { id: '7' }
 */
export function object<Fields extends Shape>(shape: Fields): Converter<ObjectModel<Fields>, Record<string, JsonValue>>;
export function object(shape: Shape): Converter<Entries, Entries> {
  if (!isPlainObject(shape)) {
    throw refusal('INVALID_DEFINITION', shape, 'an object of converters', 'Write object({ name: text() }).');
  }
  const fields = Object.entries(shape).map(([key, converter]) => toField(key, converter));
  const known = new Set(Object.keys(shape));
  const unknownEntries = (entries: Entries): Entries | undefined => {
    const keys = Object.keys(entries).filter((key) => !known.has(key) && entries[key] !== undefined);
    return keys.length === 0 ? undefined : Object.fromEntries(keys.map((key) => [key, entries[key]]));
  };

  const mapper = (
    functionFor: (field: Field) => (value: unknown) => unknown,
    notice?: Source['notice'],
  ): ((value: unknown) => Entries) => {
    const steps = fields.map((field) => ({ ...field, map: functionFor(field) }));
    return (value) => {
      const entries = checkEntries(value);
      const result: Entries = {};
      for (const { key, valueIn, map } of steps) {
        try {
          const mapped = map(valueIn(entries));
          if (mapped !== undefined) setOwn(result, key, mapped);
        } catch (error) {
          throw under(error, key);
        }
      }
      const unknown = unknownEntries(entries);
      if (!unknown) return result;
      for (const key of Object.keys(unknown)) notice?.({ kind: 'unknown key', key });
      return { ...result, ...(copyJson(unknown) as Record<string, JsonValue>) };
    };
  };

  return container<Entries, Entries>({
    children: Object.values(shape),
    layout: { name: 'object' },
    fields: new Map(Object.entries(shape)),
    writer: (spell) => mapper(({ converter }) => spell(converter)),
    reader: (source) => mapper(({ traits }) => traits.reader(source), source.notice),
    snapshot: mapper((field) => (value) => field.converter.snapshot(value)),
    equals: (a, b) =>
      sameFields(fields, checkEntries(a), checkEntries(b)) &&
      sameEntries(unknownEntries(a) ?? {}, unknownEntries(b) ?? {}, sameJson),
    unknownKeys: (model) => restorer(fields, model, unknownEntries(model)),
  });
}

function toField(key: string, converter: AnyConverter): Field {
  // A getter on a class counts as a field, but Object's own `constructor` does not.
  const valueIn: Field['valueIn'] =
    key in Object.prototype ? (entries) => getOwn(entries, key) : (entries) => entries[key];
  return { key: checkText(key), converter, traits: traitsOf(converter), valueIn };
}

function sameFields(fields: readonly Field[], a: Entries, b: Entries): boolean {
  for (const { key, converter, valueIn } of fields) {
    try {
      if (!converter.equals(valueIn(a), valueIn(b))) return false;
    } catch (error) {
      throw under(error, key);
    }
  }
  return true;
}

function restorer(
  fields: readonly Field[],
  model: Entries,
  unknown: Entries | undefined,
): ((other: Entries) => Entries) | undefined {
  const nested = fields.flatMap((field) => {
    const value = field.valueIn(model);
    const restore = value == null ? undefined : field.traits.unknownKeys?.(value);
    return restore ? [{ ...field, restore }] : [];
  });
  if (!unknown && nested.length === 0) return undefined;
  return (other) => {
    const result = { ...unknown, ...checkEntries(other) };
    for (const { key, valueIn } of fields) setOwn(result, key, valueIn(other));
    for (const { key, valueIn, restore } of nested) {
      if (valueIn(other) != null) setOwn(result, key, restore(valueIn(other)));
    }
    return result;
  };
}
