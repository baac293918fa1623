import { getTableName, type Column, type SQL, type Table } from 'drizzle-orm';
import { isBytes } from '../../core/built-in-objects.js';
import { relocated } from '../../core/conversion-error.js';
import type { AnyConverter } from '../../core/converter.js';
import { invalidDefinition } from '../../core/refusals.js';
import { checkConverter } from '../../core/traits.js';
import { CODEC, columnCodec, type ColumnCodec } from '../../dialects/column-codec.js';
import type { ColumnType } from '../../dialects/dialect.js';
import { arrayCodec, parseArray } from '../../dialects/postgres/arrays.js';
import { precisionLost } from '../../dialects/precision-lost.js';
import { isSql, isVersion1, kindOf, render, type Flavor } from '../chunks.js';
import { kitDefault } from './kit-default.js';

/** What a schema says about a converted column. */
export interface Declaration {
  readonly converter: AnyConverter;
  readonly flavor: Flavor;
  readonly declared?: ColumnType;
}

/** Sorts out `converted(converter)` and `converted(name, converter)`. */
export function nameAndConverter(first: string | AnyConverter, second?: AnyConverter): [string, AnyConverter] {
  const converter = typeof first === 'string' ? second : first;
  checkConverter(converter);
  return [typeof first === 'string' ? first : '', converter];
}

/** Makes a freshly built column convert. Every value passes its `mapToDriverValue` or `mapFromDriverValue`. */
export function attachCodec(column: Column, table: Table, dimensions: number, declaration: Declaration): void {
  const { converter, flavor, declared } = declaration;
  if (!kindOf(table)?.startsWith(flavor.prefix)) {
    throw invalidDefinition(
      `Found a column for ${flavor.dialect.name} in another database's table. Import it from that one's entry point.`,
    );
  }
  if (dimensions > 1) throw tooManyDimensions();
  const item = columnCodec(converter, flavor.dialect, { table: getTableName(table), column: column.name }, declared);
  const codec = dimensions === 1 ? arrayCodec(item) : item;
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
    default: model == null || isSql(model) ? model : kitDefault(codec, model, flavor),
  });
  // A native enum's own members are stored texts, which a validator must not take for models.
  if (declared) Object.assign(column, { dataType: 'custom', enumValues: undefined });
  if (!isVersion1) return;
  Object.assign(column, {
    codec: takesJson ? 'jsonb' : undefined,
    jsonSelectIdentifier: insideJson && ((name: SQL) => render(insideJson, name)),
  });
}

/** postgres.js 3 parses a NULL item as the text NULL, as `false` or as empty bytes. */
function withoutDoubtfulNulls(raw: unknown, { converter, location }: ColumnCodec): unknown {
  const isDoubtful = (item: unknown): boolean =>
    item === 'NULL' || item === false || Number.isNaN(item) || (isBytes(item) && item.length === 0);
  if (!Array.isArray(raw) || converter.storage.kind === 'json' || !raw.some(isDoubtful)) return raw;
  throw relocated(precisionLost(raw, 'an array as text'), location);
}

export function tooManyDimensions(): Error {
  return invalidDefinition('Found an array of arrays, expected one dimension. Store nested lists with array().');
}
