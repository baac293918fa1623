import type { ColumnCodec } from '../dialects/column-codec.js';
import { declaredTables } from '../drivers/orm-tables.js';
import { failure } from './failure.js';

/** The codecs of a DataSource or a Drizzle schema, by `schema.table.column`. */
export function convertedColumnsOf(source: object): Map<string, ColumnCodec> {
  const codecs = new Map<string, ColumnCodec>();
  for (const { givenSchema, columns } of declaredTables(source)) {
    for (const { codec } of columns) {
      codecs.set([givenSchema, codec.location.table, codec.location.column].filter(Boolean).join('.'), codec);
    }
  }
  if (codecs.size > 0) return codecs;
  throw failure(
    'There is no converted column, so nothing was checked. Pass a DataSource after withConverters() and ' +
      'initialize(), or an object of Drizzle tables.',
  );
}
