import { getTableColumns, sql, type Column, type Table } from 'drizzle-orm';
import { codecOf, isSql, kindOf } from '../chunks.js';
import { soleChunkOf } from '../filters/operands.js';

/** On 0.45, sql`${placeholder}` is the usual way to give an update a placeholder. */
export function withBoundPlaceholders(table: Table, set: Record<string, unknown>): Record<string, unknown> {
  if (!Object.values(set).some(isSql)) return set;
  const columns: Record<string, Column | undefined> = getTableColumns(table);
  const bound = Object.entries(set).map(([key, value]) => {
    const [placeholder, column] = [soleChunkOf(value), columns[key]];
    return [key, kindOf(placeholder) === 'Placeholder' && codecOf(column) ? sql.param(placeholder, column) : value];
  });
  return Object.fromEntries(bound) as typeof set;
}
