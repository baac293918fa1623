import { getOwn } from '../core/built-in-objects.js';
import { ConversionError, failingWith, type ErrorLocation } from '../core/conversion-error.js';
import type { AnyConverter } from '../core/converter.js';
import { DOCUMENT, jsonWriter } from '../core/documents/json-spelling.js';
import { checkedOptions } from '../core/options.js';
import { invalidDefinition, refusal } from '../core/refusals.js';
import { traitsOf } from '../core/traits.js';
import { locating, type ColumnCodec } from './column-codec.js';
import { isOneOf } from './filters/equality.js';
import { subjectOf } from './filters/subjects.js';
import { combined, fragment, type SqlFragment } from './sql-fragment.js';

export interface SpreadField {
  readonly key: string;
  readonly converter: AnyConverter;
  readonly column: string;
  /** Its SQL type, if the application named one. */
  readonly type: string | undefined;
  /** It can be NULL in a value that is present. */
  readonly isOptional: boolean;
}

/** The model of each field, or null. */
export type Parts = Record<string, unknown>;

/** One value over a column for each field. */
export interface Spread {
  readonly converter: AnyConverter;
  readonly fields: readonly SpreadField[];
  split(model: unknown, location?: ErrorLocation): Parts;
  join(parts: Parts, location?: ErrorLocation): unknown;
}

type ByField = Readonly<Partial<Record<string, string>>>;

export function spreadOf(
  converter: AnyConverter,
  prefix: string,
  options: { readonly names?: ByField | undefined; readonly types?: ByField | undefined },
  separator = '_',
): Spread {
  const { names = {}, types = {} } = checkedOptions('convertedColumns', options, { names: 'object', types: 'object' });
  const { fields: declared } = traitsOf(converter).shape;
  const { readsNull } = traitsOf(converter).nulls;
  const { reader } = traitsOf(converter);
  if (!declared?.size || [...declared.values()].some((field) => traitsOf(field).nulls.readsNull)) {
    throw invalidDefinition(
      'Found a converter that cannot be spread, expected one built on object(), with no nullAs() field.',
    );
  }
  const stranger = Object.keys({ ...names, ...types }).find((key) => !declared.has(key));
  if (stranger !== undefined)
    throw refusal('INVALID_DEFINITION', stranger, 'the name of a field', 'Correct the names or types option.');
  const fields = [...declared].map(([key, field]) => {
    const traits = traitsOf(field);
    const column = (Object.hasOwn(names, key) ? names[key] : undefined) ?? prefix + separator + key;
    const isOptional = !!(traits.nulls.allowsNull ?? traits.nulls.allowsUndefined);
    return {
      key,
      converter: field,
      column,
      type: getOwn(types, key) as string | undefined,
      isOptional,
      read: traits.reader(DOCUMENT),
      write: jsonWriter(field),
    };
  });
  const allNull = (): Parts => Object.fromEntries(fields.map(({ key }) => [key, null]));
  const readWhole = reader(DOCUMENT);

  // By way of the stored document, so that every wrapper around the object has its say.
  const split = (model: unknown): Parts => {
    if (model == null) return allNull();
    const stored = new Map(Object.entries(converter.encode(model) as object));
    const extra = [...stored.keys()].find((key) => !declared.has(key));
    if (extra !== undefined)
      throw refusal('PRECISION_LOSS', extra, 'only keys that have a column', 'Declare it as a field.');
    const parts = fields.map(({ key, read, isOptional }) => {
      const json: unknown = stored.get(key);
      if (json === null ? !isOptional : json === undefined && read(null) !== undefined) {
        throw refusal(
          'PRECISION_LOSS',
          key,
          'a field that NULL would read back as it is',
          'Make it optional() or nullable(), not both.',
        );
      }
      return [key, json == null ? null : read(json)] as const;
    });
    if (parts.some(([, part]) => part !== null)) return Object.fromEntries(parts);
    throw refusal(
      'PRECISION_LOSS',
      model,
      'at least one field, since none would be read back as null',
      'Save null itself.',
    );
  };

  const join = (parts: Parts): unknown => {
    if (fields.every(({ key }) => parts[key] === null)) return readsNull ? readWhole(null) : null;
    const missing = fields.find(
      ({ key, isOptional }) => parts[key] === undefined || (parts[key] === null && !isOptional),
    );
    if (missing) {
      const problem = `Found no value in ${missing.column}, expected all of the value's columns or none. Select them all, or repair the row.`;
      throw new ConversionError('MISSING_VALUE', problem);
    }
    return readWhole(
      Object.fromEntries(fields.map(({ key, write }) => [key, parts[key] === null ? null : write(parts[key])])),
    );
  };

  return {
    converter,
    fields,
    split: (model, location = { column: prefix }) => locating(location, 'write')(split)(model),
    join: (parts, location = { column: prefix }) => locating(location, 'read')(() => join(parts))(undefined),
  };
}

/** The codec of a field's own column, whose filters name that column. */
export function partCodec(codec: ColumnCodec, key: string): ColumnCodec {
  return { ...codec, expression: [{ field: key }] };
}

export function spreadIsNull({ fields }: Spread): SqlFragment {
  return combined(
    fields.map(({ key }) => [{ field: key }, ' IS NULL']),
    'AND',
  );
}

/** As with one column, a row without a value gives NULL, so it matches neither this nor its negation. */
export function spreadEquals(spread: Spread, codecOf: (key: string) => ColumnCodec, model: unknown): SqlFragment {
  const parts = failingWith({ operation: 'filter' }, () => spread.split(model))();
  const isAbsent = spreadIsNull(spread);
  const conditions = spread.fields.map(({ key, isOptional }) => {
    const codec = partCodec(codecOf(key), key);
    if (model != null && parts[key] === null) return fragment`${subjectOf(codec)} IS NULL`;
    const equal = isOneOf(codec, [parts[key]]);
    return isOptional ? fragment`${equal} AND (${subjectOf(codec)} IS NOT NULL OR ${isAbsent})` : equal;
  });
  const { converter } = spread;
  if (!traitsOf(converter).nulls.readsNull) return combined(conditions, 'AND');
  const isDefault = model != null && converter.equals(converter.decode(null), model);
  return isDefault
    ? combined([isAbsent, combined(conditions, 'AND')], 'OR')
    : combined([fragment`NOT ${isAbsent}`, ...conditions], 'AND');
}

// Where an ORM's column says which value it holds a field of. Registered, like the codec.
export const SPREAD_PART = Symbol.for('orm-converters.spread-part');

export interface SpreadPart {
  readonly spread: Spread;
  readonly key: string;
  /** The same for the columns of one value. One spread can occur twice in a table, in two embedded objects. */
  readonly owner: object;
}
