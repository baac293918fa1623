import { getTableName, sql, type Column, type SQL, type Table } from 'drizzle-orm';
import type { AnyConverter } from '../../core/converter.js';
import { columnCodec } from '../../dialects/column-codec.js';
import type { Dialect } from '../../dialects/dialect.js';
import { memberCheck } from '../../dialects/member-check.js';
import { arrayCodec } from '../../dialects/postgres/arrays.js';
import { columnCodecOf, render } from '../chunks.js';

/** The name and condition of a CHECK on a column's members. */
export function enumCheckOf(dialect: Dialect, column: Column, converter: AnyConverter): [string, SQL] {
  const table = getTableName((column as unknown as { table: Table }).table);
  const item = columnCodec(converter, dialect, { table, column: column.name });
  const codec = columnCodecOf(column)?.item ? arrayCodec(item) : item;
  const { name, condition } = memberCheck(codec, table, column.name, 'stable');
  // With the `casing` option, only Drizzle knows the column's name.
  return [name, render(condition, sql`${column}`)];
}
