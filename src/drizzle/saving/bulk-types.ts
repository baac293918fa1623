import { getTableColumns, type Column, type Table } from 'drizzle-orm';
import { derive } from '../../core/derive.js';
import { columnCodecOf } from '../chunks.js';

const COLUMNS = Symbol.for('drizzle:Columns');

// Drizzle's names for the types, where they are not the catalogue's.
const NAMES: Partial<Record<string, string>> = {
  integer: 'int',
  real: 'float4',
  'double precision': 'float8',
  boolean: 'bool',
  'timestamp with time zone': 'timestamptz',
  'timestamp without time zone': 'timestamp',
  'time without time zone': 'time',
  'character varying': 'varchar',
  character: 'char',
};

/**
 * `bulkUpdate` of drizzle-orm/postgres takes a column's type from the name of its codec, up to a colon. No codec has the
 * whole name that is given here, so none changes a value.
 */
export function withBulkTypes(table: Table): Table {
  const columns = Object.entries<Column>(getTableColumns(table)).map(([key, column]) => {
    const type = columnCodecOf(column)?.handler.columnType.name;
    return [key, type === undefined ? column : derive<object>(column, { codec: `${NAMES[type] ?? type}:converted` })];
  });
  return derive<object>(table, { [COLUMNS]: Object.fromEntries(columns) as object }) as Table;
}
