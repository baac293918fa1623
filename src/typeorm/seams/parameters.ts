import type { EntityMetadata } from 'typeorm';
import { override } from '../../core/override.js';
import { refusal } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { singleOperand } from '../../dialects/filters.js';
import { codecOf } from '../adopted.js';
import type { Entity, Seam } from '../internals.js';
import { isToken, keyText, tokenValue } from '../key-token.js';

/** The distinct codecs of each value object class, by its prototype. */
type CodecsByClass = Map<unknown, ColumnCodec[]>;

const indexes = new WeakMap<readonly EntityMetadata[], CodecsByClass>();

/**
 * Converts value objects and key tokens wherever a query builder binds them.
 *
 * Rests on: every builder's named parameters pass `escapeQueryWithParameters`.
 */
export const parameters: Seam = {
  install({ dataSource }) {
    const { driver } = dataSource;
    const convert = (value: unknown): unknown => {
      if (isToken(value)) return tokenValue(value);
      if (typeof value !== 'object' || value === null) return value;
      if (Array.isArray(value)) return value.map(convert);
      const codecs = codecsFor(value, indexOf(dataSource.entityMetadatas));
      return codecs ? agreedValue(value, codecs) : value;
    };
    override(driver, 'escapeQueryWithParameters', (original) => (sql, named: Entity | undefined, ...rest) => {
      const converted = Object.entries(named ?? {}).map(([name, value]) => [name, convert(value)]);
      return original.call(driver, sql, Object.fromEntries(converted) as Entity, ...rest);
    });
  },
};

function indexOf(entities: readonly EntityMetadata[]): CodecsByClass {
  const known = indexes.get(entities);
  if (known) return known;
  const index: CodecsByClass = new Map();
  for (const column of entities.flatMap(({ columns }) => columns)) {
    const codec = codecOf(column)?.item ?? codecOf(column);
    const prototype = codec && traitsOf(codec.converter).modelClass?.prototype;
    // A Date is also what plain columns are compared with.
    if (!prototype || prototype === Date.prototype) continue;
    const codecs = index.get(prototype) ?? [];
    const isSame = (other: ColumnCodec): boolean =>
      other.converter === codec.converter && other.handler.columnType.name === codec.handler.columnType.name;
    if (!codecs.some(isSame)) index.set(prototype, [...codecs, codec]);
  }
  indexes.set(entities, index);
  return index;
}

function codecsFor(value: object, index: CodecsByClass): ColumnCodec[] | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === null) return undefined;
  return index.get(prototype) ?? codecsFor(prototype, index);
}

/** A parameter does not say which column it is for, so every column of its class must store it alike. */
function agreedValue(model: object, codecs: readonly ColumnCodec[]): unknown {
  const values = codecs.map((codec) => singleOperand(codec, model));
  if (new Set(values.map((value) => value !== null && keyText(value))).size === 1) return values[0];
  const expected = 'a class that all its columns store alike, as a parameter';
  throw refusal('UNSUPPORTED_FILTER', model, expected, 'Name the column with toDatabase().');
}
