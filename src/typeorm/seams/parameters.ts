import type { DataSource, EntityMetadata } from 'typeorm';
import { isBytes } from '../../core/built-in-objects.js';
import { UnknownEnumValue } from '../../core/enums/unknown-enum-value.js';
import { mapShared } from '../../core/map-shared.js';
import { override } from '../../core/override.js';
import { refusal } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { canWrite, type ColumnCodec } from '../../dialects/column-codec.js';
import { singleOperand } from '../../dialects/filters.js';
import { codecOf } from '../adopted.js';
import type { Entity, Seam } from '../internals.js';
import { isToken, keyText, tokenValue } from '../key-token.js';

/** The distinct codecs of each value object class, by its prototype. */
type CodecsByClass = Map<unknown, ColumnCodec[]> & { hasDates?: boolean };

interface RunsQueries {
  readonly connection: DataSource;
  query(this: RunsQueries, sql: string, values?: unknown, ...rest: unknown[]): unknown;
}

const indexes = new WeakMap<readonly EntityMetadata[], CodecsByClass>();

/**
 * Converts value objects and key tokens wherever they are bound.
 *
 * Rests on: every builder's named parameters pass `escapeQueryWithParameters`, and those of raw SQL pass `query`.
 */
export const parameters: Seam = {
  install({ dataSource }) {
    const { driver } = dataSource;
    override(driver, 'escapeQueryWithParameters', (original) => (sql, named: Entity | undefined, ...rest) => {
      // Looking through the result is far cheaper than through the names. But SQLite's driver prints any Date first.
      const statement = original.call(driver, sql, named as Entity, ...rest);
      if (!indexOf(dataSource.entityMetadatas).hasDates && convert(statement[1], dataSource) === statement[1])
        return statement;
      const converted = Object.entries(named ?? {}).map(([name, value]) => [name, convert(value, dataSource)]);
      return original.call(driver, sql, Object.fromEntries(converted) as Entity, ...rest);
    });
  },

  queryRunner(prototype) {
    override(
      prototype as unknown as RunsQueries,
      'query',
      (original) =>
        function (sql, values, ...rest) {
          return original.call(this, sql, convert(values, this.connection), ...rest);
        },
    );
  },
};

/** What needs no conversion is returned as it is, a list included. */
function convert(value: unknown, dataSource: DataSource): unknown {
  if (typeof value !== 'object' || value === null) return isToken(value) ? tokenValue(value) : value;
  if (Array.isArray(value)) return mapShared<unknown>(value, (item) => convert(item, dataSource));
  // Bytes and dates are also what plain columns are given.
  if (isBytes(value) || Object.getPrototypeOf(value) === Date.prototype) return value;
  if (value instanceof UnknownEnumValue) return (value as UnknownEnumValue).stored;
  const codecs = codecsFor(value, indexOf(dataSource.entityMetadatas));
  return codecs ? agreedValue(value, codecs) : value;
}

function indexOf(entities: readonly EntityMetadata[]): CodecsByClass {
  const known = indexes.get(entities);
  if (known) return known;
  const index: CodecsByClass = new Map();
  for (const column of entities.flatMap(({ columns }) => columns)) {
    const codec = codecOf(column)?.item ?? codecOf(column);
    const prototype = codec && traitsOf(codec.converter).modelClass?.prototype;
    if (!prototype) continue;
    index.hasDates ||= prototype instanceof Date;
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
  // A column that cannot hold the value, as it is too long, is not the one meant.
  const fitting = codecs.filter((codec) => canWrite(codec, model));
  const values = (fitting.length > 0 ? fitting : codecs).map((codec) => singleOperand(codec, model));
  if (new Set(values.map((value) => value !== null && keyText(value))).size === 1) return values[0];
  const expected = 'a class that all its columns store alike, as a parameter';
  throw refusal('UNSUPPORTED_FILTER', model, expected, 'Name the column with toDatabase().');
}
