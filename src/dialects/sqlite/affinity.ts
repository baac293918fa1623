import type { ColumnType } from '../dialect.js';

export type Affinity = 'integer' | 'text' | 'blob' | 'real' | 'numeric';

/** SQLite's own rules, in its order: https://www.sqlite.org/datatype3.html#determination_of_column_affinity */
export function affinityOf({ name }: ColumnType): Affinity {
  if (name.includes('int')) return 'integer';
  if (/char|clob|text/.test(name)) return 'text';
  if (name === '' || name.includes('blob')) return 'blob';
  return /real|floa|doub/.test(name) ? 'real' : 'numeric';
}
