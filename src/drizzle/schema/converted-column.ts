import { getTableName, type Column, type SQL, type Table } from 'drizzle-orm';
import type { AnyConverter } from '../../core/converter.js';
import { invalidDefinition } from '../../core/refusals.js';
import { checkConverter } from '../../core/traits.js';
import { CODEC, columnCodec } from '../../dialects/column-codec.js';
import type { ColumnType } from '../../dialects/dialect.js';
import { arrayCodec } from '../../dialects/postgres/arrays.js';
import { isSql, isVersion1, kindOf, render, type Flavor } from '../chunks.js';
import { readerOf } from '../results/arrivals.js';
import { writerOf } from '../saving/departures.js';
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
  const { insideJson } = codec.handler;
  const model: unknown = column.default;

  Object.assign(column, {
    [CODEC]: codec,
    mapToDriverValue: writerOf(codec),
    mapFromDriverValue: readerOf(codec),
    default: model == null || isSql(model) ? model : kitDefault(codec, model, flavor),
  });
  // A native enum's own members are stored texts, which a validator must not take for models.
  if (declared) Object.assign(column, { dataType: 'custom', enumValues: undefined });
  if (!isVersion1) return;
  Object.assign(column, {
    // No driver's codec may touch the value.
    codec: undefined,
    jsonSelectIdentifier: insideJson && ((name: SQL) => render(insideJson, name)),
  });
}

export function tooManyDimensions(): Error {
  return invalidDefinition('Found an array of arrays, expected one dimension. Store nested lists with array().');
}
