import { getOwn, isPlainObject, setOwn } from '../built-in-objects.js';
import type { AnyConverter, Converter, JsonValue, ModelOf } from '../converter.js';
import { checkText } from '../formats/unicode.js';
import { checkNoOptions } from '../options.js';
import { refusal } from '../refusals.js';
import { traitsOf, type Source, type Traits } from '../traits.js';
import { checkEntries, container, type Entries } from './container.js';
import { copyJson, sameEntries, sameJson } from './json-value.js';
import { hasKeys, mapInPlace, valuesInOrder, type MapValue } from './keys-in-order.js';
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
  /** Every object inherits something of this name, such as `constructor`. */
  readonly isInherited: boolean;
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
export function object(shape: Shape, ...extra: []): Converter<Entries, Entries> {
  checkNoOptions('object', extra);
  if (!isPlainObject(shape)) {
    throw refusal('INVALID_DEFINITION', shape, 'an object of converters', 'Write object({ name: text() }).');
  }
  const fields = Object.entries(shape).map(([key, converter]) => toField(key, converter));
  const declared = Object.keys(shape);
  const known = new Set(declared);
  const comparers = fields.map(({ converter }) => converter.equals.bind(converter));
  const unknownEntries = (entries: Entries): Entries | undefined => {
    const keys = Object.keys(entries).filter((key) => !known.has(key) && entries[key] !== undefined);
    return keys.length === 0 ? undefined : Object.fromEntries(keys.map((key) => [key, entries[key]]));
  };

  const mapper = (
    functionFor: (field: Field) => MapValue,
    notice?: Source['notice'],
  ): ((value: unknown) => Entries) => {
    const maps = fields.map(functionFor);
    return (value) => {
      const entries = checkEntries(value);
      // Most values stay as they are, so copying is faster than building.
      const copy = { ...entries };
      if (hasKeys(copy, declared)) return mapInPlace(copy, maps);
      const result: Entries = {};
      fields.forEach((field, index) => {
        try {
          const mapped = (maps[index] as MapValue)(valueIn(entries, field));
          if (mapped !== undefined) setOwn(result, field.key, mapped);
        } catch (error) {
          throw under(error, field.key);
        }
      });
      const unknown = unknownEntries(entries);
      if (!unknown) return result;
      for (const key of Object.keys(unknown)) notice?.({ kind: 'unknown key', key });
      return { ...result, ...(copyJson(unknown) as Record<string, JsonValue>) };
    };
  };

  const equalsFrom = (start: number, a: Entries, b: Entries): boolean =>
    fields.slice(start).every((field) => sameField(field, valueIn(a, field), valueIn(b, field))) &&
    sameEntries(unknownEntries(a) ?? {}, unknownEntries(b) ?? {}, sameJson);

  return container<Entries, Entries>({
    children: Object.values(shape),
    shape: { layout: { name: 'object' }, fields: new Map(Object.entries(shape)) },
    writer: (spell) => mapper(({ converter }) => spell(converter)),
    reader: (source) => mapper(({ traits }) => traits.reader(source), source.notice),
    snapshot: mapper((field) => (value) => field.converter.snapshot(value)),
    equals(a, b) {
      checkEntries(a);
      const others = valuesInOrder(checkEntries(b), declared);
      let index = 0;
      let isInOrder = !!others;
      try {
        for (const key in a) {
          if (!others || key !== declared[index]) {
            isInOrder = false;
            break;
          }
          const value = a[key];
          if (value !== others[index] && !(comparers[index] as AnyConverter['equals'])(value, others[index]))
            return false;
          index++;
        }
      } catch (error) {
        throw under(error, declared[index] as string);
      }
      return (isInOrder && index === declared.length) || equalsFrom(index, a, b);
    },
    model: { unknownKeys: (model) => restorer(fields, model, unknownEntries(model)) },
  });
}

function toField(key: string, converter: AnyConverter): Field {
  return { key: checkText(key), converter, traits: traitsOf(converter), isInherited: key in Object.prototype };
}

/** A getter on a class counts as a field. */
function valueIn(entries: Entries, { key, isInherited }: Field): unknown {
  return isInherited ? getOwn(entries, key) : entries[key];
}

function sameField({ key, converter }: Field, a: unknown, b: unknown): boolean {
  try {
    return a === b || converter.equals(a, b);
  } catch (error) {
    throw under(error, key);
  }
}

function restorer(
  fields: readonly Field[],
  model: Entries,
  unknown: Entries | undefined,
): ((other: Entries) => Entries) | undefined {
  const nested = fields.flatMap((field) => {
    const value = valueIn(model, field);
    const restore = value == null ? undefined : field.traits.model.unknownKeys?.(value);
    return restore ? [{ ...field, restore }] : [];
  });
  if (!unknown && nested.length === 0) return undefined;
  return (other) => {
    const result = { ...unknown, ...checkEntries(other) };
    for (const field of fields) setOwn(result, field.key, valueIn(other, field));
    for (const field of nested) {
      const value = valueIn(other, field);
      if (value != null) setOwn(result, field.key, field.restore(value));
    }
    return result;
  };
}
