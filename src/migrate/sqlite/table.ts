import { ConversionError } from '../../core/conversion-error.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import { sqlite } from '../../dialects/sqlite/index.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { locationOf, qualified, type ColumnName } from '../options.js';
import { keyPart, notFound, type Row, type RowKey, type TableColumn } from '../table-column.js';
import { atomically } from './transaction.js';

export interface SqliteColumn extends TableColumn {
  /** As the catalogue spells them. */
  readonly name: ColumnName & { readonly schema: string };
  readonly isStrict: boolean;
  readonly isGenerated: boolean;
  readonly hasRowId: boolean;
  /** What finds a row: its row id, or else its primary key. */
  readonly locators: readonly string[];
  readonly primaryKey: readonly string[];
  readonly preset: string | null;
  /** Tables whose foreign keys point at this column. */
  readonly referencedBy: readonly string[];
  count(): number;
  scan(size: number): Iterable<readonly Row[]>;
  keyOf(row: Row): RowKey;
}

export function sqliteColumn(session: SqliteSession, given: ColumnName): SqliteColumn {
  const { query, prepare } = session;
  const schema = given.schema ?? 'main';
  const [listed] = query("SELECT * FROM pragma_table_list(?) WHERE schema = ? COLLATE NOCASE AND type = 'table'", [
    given.table,
    schema,
  ]);
  const columns = listed
    ? query('SELECT *, name = ? COLLATE NOCASE AS is_ours FROM pragma_table_xinfo(?, ?) ORDER BY pk', [
        given.column,
        given.table,
        schema,
      ])
    : [];
  const own = columns.find(({ is_ours }) => is_ours);
  if (!listed || !own) throw notFound(listed ? 'column' : 'table', given);

  const name = { schema, table: String(listed.name), column: String(own.name) };
  const [table, column] = [qualified(name), quoteIdentifier(name.column)];
  const primaryKey = columns.filter(({ pk }) => pk).map((part) => String(part.name));
  const rowId = ['rowid', '_rowid_', 'oid'].find(
    (alias) => !columns.some((other) => String(other.name).toLowerCase() === alias),
  );
  if (!listed.wr && !rowId)
    throw new ConversionError('UNSUPPORTED', 'Found columns that hide the row id. Rename one.', locationOf(given));
  const locators = listed.wr ? primaryKey.map(quoteIdentifier) : [rowId as string];
  const [byKey, marks] = [`(${locators.join()})`, `(${locators.map(() => '?').join()})`];
  const locate = (row: Row): unknown[] => locators.map((_, index) => row[`k${index}`]);
  const selection = locators.map((locator, index) => `t.${locator} AS k${index}`).join();

  // The driver turns bytes that are not UTF-8 into U+FFFD. They stay bytes, which no converter of text reads.
  const withUndecodedText = (row: Row): Row => {
    if (typeof row.raw !== 'string' || !row.raw.includes('\ufffd')) return row;
    const sql = `SELECT CAST(${column} AS BLOB) AS raw FROM ${table} WHERE ${byKey} = ${marks} AND ${column} <> ? COLLATE BINARY`;
    return { ...row, ...query(sql, [...locate(row), row.raw])[0] };
  };
  const page = (after: Row | undefined, size: number): Row[] =>
    query(
      `SELECT ${selection}, ${column} AS raw FROM ${table} t ${after ? `WHERE ${byKey} > ${marks}` : ''}
       ORDER BY ${locators.map((locator) => `t.${locator}`).join()} LIMIT ${size}`,
      after ? locate(after) : [],
    ).map(withUndecodedText);

  const referencedBy = query(
    `SELECT t.name FROM pragma_table_list t, pragma_foreign_key_list(t.name, t.schema) f
     WHERE t.schema = ? COLLATE NOCASE AND f."table" = ? COLLATE NOCASE AND coalesce(f."to" = ? COLLATE NOCASE, ?)`,
    [schema, name.table, name.column, own.pk],
  ).map((other) => String(other.name));

  return {
    dialect: sqlite,
    location: locationOf(given),
    // SQLite ignores a declared length.
    type: {
      name: String(own.type)
        .toLowerCase()
        .replace(/\s*\(.*/s, '')
        .replace(/^any$/, ''),
    },
    isArray: false,
    isKey: !!own.pk || referencedBy.length > 0,
    name,
    isStrict: !!listed.strict,
    isGenerated: !!own.hidden,
    hasRowId: !listed.wr,
    locators,
    primaryKey,
    preset: own.dflt_value as string | null,
    referencedBy,
    count: () => Number(query(`SELECT count(*) AS count FROM ${table}`)[0]?.count),
    *scan(size) {
      for (let rows = page(undefined, size); rows.length > 0; rows = page(rows.at(-1), size)) yield rows;
    },
    page,
    replace(changes) {
      // OR ABORT, since a constraint's own ON CONFLICT REPLACE would delete a row.
      const update = prepare(
        `UPDATE OR ABORT ${table} SET ${column} = ? WHERE ${byKey} = ${marks} AND ${column} = ? COLLATE BINARY`,
      );
      return atomically(session, () =>
        changes.reduce((count, { row, value }) => count + update(bindable(value), ...locate(row), row.raw), 0),
      );
    },
    keyOf(row) {
      if (primaryKey.length === 0) return { rowid: keyPart(row.k0) };
      const [key = {}] = query(
        `SELECT ${primaryKey.map(quoteIdentifier).join()} FROM ${table} WHERE ${byKey} = ${marks}`,
        locate(row),
      );
      return Object.fromEntries(Object.entries(key).map(([part, value]) => [part, keyPart(value)]));
    },
  };
}

/** The driver binds every number as a REAL, which a column without a type would keep. */
export function bindable(value: unknown): unknown {
  return Number.isSafeInteger(value) ? BigInt(value as number) : value;
}
