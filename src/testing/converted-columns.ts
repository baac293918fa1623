import { CODEC, type ColumnCodec } from '../dialects/column-codec.js';
import { failure } from './failure.js';

interface Table {
  readonly schema?: string | undefined;
  readonly columns: readonly object[];
}

// Drizzle registers these, so its tables can be read without loading it.
const COLUMNS = Symbol.for('drizzle:Columns');
const SCHEMA = Symbol.for('drizzle:Schema');

/** The codecs of a DataSource or a Drizzle schema, by `schema.table.column`. */
export function convertedColumnsOf(source: object): Map<string, ColumnCodec> {
  const codecs = new Map<string, ColumnCodec>();
  for (const { schema, columns } of tablesOf(source)) {
    for (const column of columns) {
      const codec = (column as { [CODEC]?: ColumnCodec })[CODEC];
      if (codec) codecs.set([schema, codec.location.table, codec.location.column].filter(Boolean).join('.'), codec);
    }
  }
  if (codecs.size > 0) return codecs;
  throw failure(
    'There is no converted column, so nothing was checked. Pass a DataSource after withConverters() and ' +
      'initialize(), or an object of Drizzle tables.',
  );
}

function tablesOf(source: object): readonly Table[] {
  if ('entityMetadatas' in source) return source.entityMetadatas as Table[];
  const candidates: unknown[] = COLUMNS in source ? [source] : Object.values(source);
  return candidates.flatMap((table) => {
    const { [COLUMNS]: columns, [SCHEMA]: schema } = (table ?? {}) as {
      [COLUMNS]?: Record<string, object>;
      [SCHEMA]?: string;
    };
    return columns ? [{ schema, columns: Object.values(columns) }] : [];
  });
}
