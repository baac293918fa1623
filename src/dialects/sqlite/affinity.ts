import type { ColumnType } from '../dialect.js';

export type Affinity = 'integer' | 'text' | 'blob' | 'real' | 'numeric';

/** SQLite's own rules, in its order: https://www.sqlite.org/datatype3.html#determination_of_column_affinity */
export function affinityOf({ name }: ColumnType): Affinity {
  if (name.includes('int')) return 'integer';
  if (/char|clob|text/.test(name)) return 'text';
  if (name === '' || name.includes('blob')) return 'blob';
  return /real|floa|doub/.test(name) ? 'real' : 'numeric';
}

/** SQL for a value as a column of this type would store it: 0 as '0' in a text column, and '0' as 0 in a numeric one. */
export function underAffinity(value: string, type: ColumnType): string {
  const affinity = affinityOf(type);
  if (affinity === 'blob') return value;
  const isCast = affinity === 'text' ? `typeof(${value}) <> 'blob'` : `${value} = CAST(${value} AS NUMERIC)`;
  return `CASE WHEN ${isCast} THEN CAST(${value} AS ${affinity === 'integer' ? 'numeric' : affinity}) ELSE ${value} END`;
}
