import { getTableName, type Column, type SQL, type Table } from 'drizzle-orm';
import { isBytes } from '../core/built-in-objects.js';
import { relocated } from '../core/conversion-error.js';
import type { AnyConverter } from '../core/converter.js';
import { override } from '../core/override.js';
import { invalidDefinition } from '../core/refusals.js';
import { checkConverter } from '../core/traits.js';
import { CODEC, columnCodec, type ColumnCodec } from '../dialects/column-codec.js';
import type { ColumnType, Dialect } from '../dialects/dialect.js';
import { arrayCodec, parseArray } from '../dialects/postgres/arrays.js';
import { precisionLost } from '../dialects/precision-lost.js';
import { isSql, isVersion1, kindOf, render } from './internals.js';
import { kitDefault } from './kit-default.js';

interface Builder {
  readonly config: { readonly dimensions?: number };
  build(table: Table): BuiltColumn;
  buildExtraConfigColumn(table: Table): BuiltColumn;
  array(...args: unknown[]): Builder;
}

type BuiltColumn = Column & { postBuild(): BuiltColumn; toBuilder(...args: unknown[]): Builder };

interface Conversion {
  readonly converter: AnyConverter;
  readonly dialect: Dialect;
  readonly declared?: ColumnType;
  readonly isArray?: boolean;
}

/** Sorts out `converted(converter)` and `converted(name, converter)`. */
export function nameAndConverter(first: string | AnyConverter, second?: AnyConverter): [string, AnyConverter] {
  const converter = typeof first === 'string' ? second : first;
  checkConverter(converter);
  return [typeof first === 'string' ? first : '', converter];
}

/**
 * Makes the columns of one of Drizzle's own builders convert, so that drizzle-kit sees nothing new.
 *
 * Rests on: a table calls `build`, by which time a column's name, default and dimensions are known; and every value
 * passes the built column's `mapToDriverValue` or `mapFromDriverValue`.
 */
export function converting<Public extends object>(publicBuilder: Public, conversion: Conversion): Public {
  const builder = publicBuilder as unknown as Builder;
  const convert = (column: BuiltColumn, table: Table): BuiltColumn => {
    const { converter, dialect, declared, isArray } = conversion;
    if (!kindOf(table)?.startsWith(dialect.name === 'postgres' ? 'Pg' : 'SQLite')) {
      throw invalidDefinition(
        `Found a column for ${dialect.name} in another database's table. Import it from that one's entry point.`,
      );
    }
    const item = columnCodec(converter, dialect, { table: getTableName(table), column: column.name }, declared);
    const dimensions = builder.config.dimensions ?? Number(isArray ?? false);
    if (dimensions > 1) throw tooManyDimensions();
    return attach(column, dimensions === 1 ? arrayCodec(item) : item, conversion);
  };

  override(builder, 'build', (original) => (table) => convert(original.call(builder, table), table));
  if (conversion.dialect.name !== 'postgres') return publicBuilder;

  // These stand for the columns in a table's indexes and checks.
  override(builder, 'buildExtraConfigColumn', (original) => (table) => convert(original.call(builder, table), table));
  // On 0.45 an array has a builder of its own.
  override(builder, 'array', (original) => (...args) => {
    if (conversion.isArray) throw tooManyDimensions();
    const arrayBuilder = original.apply(builder, args);
    return arrayBuilder === builder ? builder : converting(arrayBuilder, { ...conversion, isArray: true });
  });
  return publicBuilder;
}

function attach(column: BuiltColumn, codec: ColumnCodec, conversion: Conversion): BuiltColumn {
  const { insideJson, columnType } = codec.handler;
  // Drizzle 1.0 encodes jsonb itself, in the way that each driver needs.
  const takesJson = isVersion1 && columnType.name === 'jsonb';
  const writeJson = (model: unknown): unknown => {
    if (model == null) return null;
    const text = String(codec.write(model));
    return codec.item ? parseArray(text).map((item): unknown => item && JSON.parse(item)) : JSON.parse(text);
  };
  const model: unknown = column.default;

  Object.assign(column, {
    [CODEC]: codec,
    mapToDriverValue: takesJson ? writeJson : codec.write,
    mapFromDriverValue: codec.item ? (raw: unknown) => codec.read(withoutDoubtfulNulls(raw, codec)) : codec.read,
    default: model == null || isSql(model) ? model : kitDefault(codec, model),
  });
  // A native enum's own members are stored texts, which a validator must not take for models.
  if (conversion.declared) Object.assign(column, { dataType: 'custom', enumValues: undefined });
  if (!isVersion1) return column;

  Object.assign(column, {
    codec: takesJson ? 'jsonb' : undefined,
    jsonSelectIdentifier: insideJson && ((name: SQL) => render(insideJson, name)),
  });
  // This would wrap the mappers once more for an array.
  override(column, 'postBuild', () => () => column);
  if ('toBuilder' in column) {
    override(
      column,
      'toBuilder',
      (original) =>
        (...args) =>
          converting(original.apply(column, args), conversion),
    );
  }
  return column;
}

/** postgres.js 3 parses a NULL item as the text NULL, as `false` or as empty bytes. */
function withoutDoubtfulNulls(raw: unknown, { converter, location }: ColumnCodec): unknown {
  const isDoubtful = (item: unknown): boolean =>
    item === 'NULL' || item === false || Number.isNaN(item) || (isBytes(item) && item.length === 0);
  if (!Array.isArray(raw) || converter.storage.kind === 'json' || !raw.some(isDoubtful)) return raw;
  throw relocated(precisionLost(raw, 'an array as text'), location);
}

function tooManyDimensions(): Error {
  return invalidDefinition('Found an array of arrays, expected one dimension. Store nested lists with array().');
}
