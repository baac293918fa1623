import type { ColumnName } from './options.js';
import { postgresColumn } from './postgres/column.js';
import type { Session } from './session.js';
import { sqliteColumn } from './sqlite/column.js';
import type { TableColumn } from './table-column.js';

export async function openColumn(session: Session, name: ColumnName): Promise<TableColumn> {
  return session.dialect === 'postgres' ? postgresColumn(session, name) : sqliteColumn(session, name);
}
