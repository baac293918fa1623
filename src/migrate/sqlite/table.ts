import type { Cell, SqliteSession } from '../../drivers/driver.js';
import type { ColumnName, TableName } from '../options.js';
import { columnOf, notFound, pagesOf, type Read, type RealColumn, type Table } from '../table.js';
import { layoutQuery, type Layout, type Query } from './layout.js';

/** A column that is about to be written. */
export interface Target {
  readonly layout: Layout;
  readonly column: RealColumn;
  /** As the catalogue spells them. */
  readonly name: ColumnName & { readonly schema: string };
  /** Tables whose foreign keys point at this column. */
  readonly referencedBy: readonly string[];
}

export async function sqliteTable(read: Read, name: TableName): Promise<Table | undefined> {
  const layout = await awaited(read, layoutQuery(name));
  return layout && tableOf(read, layout);
}

export function tableOf(read: Read, layout: Layout): Table {
  return {
    column: layout.column,
    isKey: (name) => layout.primaryKey.includes(name),
    count: () => awaited(read, layout.count()),
    scan: (columns, size) =>
      pagesOf((after) =>
        awaited(
          read,
          layout.page(
            columns.map(({ name }) => name),
            after,
            size,
          ),
        ),
      ),
    keyOf: (row) => awaited(read, layout.keyOf(row)),
    defaultOf: (column) => awaited(read, layout.defaultOf(column)),
  };
}

export function targetOf(session: SqliteSession, given: ColumnName): Target {
  const layout = run(session, layoutQuery(given));
  if (!layout) throw notFound('table', given);
  const column = columnOf(layout, given);
  const name = { ...layout.name, column: column.name };
  const referencedBy = session.query(
    `SELECT t.name FROM pragma_table_list t, pragma_foreign_key_list(t.name, t.schema) f
     WHERE t.schema = ? COLLATE NOCASE AND f."table" = ? COLLATE NOCASE AND coalesce(f."to" = ? COLLATE NOCASE, ?)`,
    [name.schema, name.table, name.column, Number(layout.primaryKey.includes(name.column))],
  );
  return { layout, column, name, referencedBy: referencedBy.map((other) => String(other.name)) };
}

export function run<Result>(session: SqliteSession, query: Query<Result>): Result {
  return query.parse(session.query(query.sql, query.values).map((row) => Object.values(row) as Cell[]));
}

async function awaited<Result>(read: Read, query: Query<Result>): Promise<Result> {
  return query.parse(await read(query.sql, query.values));
}
