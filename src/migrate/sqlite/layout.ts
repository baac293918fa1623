import { ConversionError } from '../../core/conversion-error.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import { tokensOf } from '../../dialects/sql-tokens.js';
import { underAffinity } from '../../dialects/sqlite/affinity.js';
import { sqlite } from '../../dialects/sqlite/index.js';
import type { Cell } from '../../drivers/driver.js';
import { qualified, type TableName } from '../options.js';
import { keyPart, type RealColumn, type Row, type RowKey } from '../table.js';
import { KEY_OPERAND, keyCell, valueCell, valueOf } from './cells.js';

/** A SELECT and the meaning of its rows. An audit awaits it, and a write runs it with nothing in between. */
export interface Query<Result> {
  readonly sql: string;
  readonly values: readonly (string | number)[];
  parse(rows: readonly (readonly Cell[])[]): Result;
}

/** A table as the catalogue has it, and the queries that read it. */
export interface Layout {
  /** As the catalogue spells them. */
  readonly name: TableName & { readonly schema: string };
  readonly isStrict: boolean;
  readonly hasRowId: boolean;
  readonly primaryKey: readonly string[];
  /** What finds a row: its row id, or else its primary key. An operand takes that part of a row's locator. */
  readonly locators: readonly { readonly column: string; readonly collation: string; readonly operand: string }[];
  /** The condition for one row, given its locator. */
  readonly isRow: string;
  column(this: void, name: string): RealColumn | undefined;
  count(): Query<number>;
  page(columns: readonly string[], after: Row | undefined, size: number): Query<Row[]>;
  /** Makes the query for a row as it is now. */
  again(columns: readonly string[]): (row: Row) => Query<Row[]>;
  keyOf(row: Row): Query<RowKey>;
  defaultOf(column: RealColumn): Query<unknown>;
}

interface Facts {
  readonly table: string;
  readonly strict: number;
  readonly withoutRowId: number;
  readonly isUtf8: number;
  readonly columns: { name: string; type: string; preset: string | null; pk: number; hidden: number }[];
  readonly inForeignKeys: string[];
  readonly inUniqueIndexes: (string | null)[];
  readonly collations: Partial<Record<string, string>>;
}

const FACTS = `SELECT json_object(
  'table', t.name, 'strict', t.strict, 'withoutRowId', t.wr, 'isUtf8', hex('a') = '61',
  'columns', json((SELECT json_group_array(json_object('name', name, 'type', type, 'preset', dflt_value, 'pk', pk, 'hidden', hidden))
    FROM pragma_table_xinfo(t.name, t.schema))),
  'inForeignKeys', json((SELECT json_group_array("from") FROM pragma_foreign_key_list(t.name, t.schema))),
  'inUniqueIndexes', json((SELECT json_group_array(c.name) FROM pragma_index_list(t.name, t.schema) i, pragma_index_info(i.name, t.schema) c WHERE i."unique")),
  'collations', json((SELECT json_group_object(c.name, c.coll) FROM pragma_index_list(t.name, t.schema) i, pragma_index_xinfo(i.name, t.schema) c
    WHERE i.origin = 'pk' AND c.key))
) AS facts FROM pragma_table_list(?) t WHERE t.schema = ? COLLATE NOCASE AND t.type = 'table'`;

export function layoutQuery({ table, schema = 'main' }: TableName): Query<Layout | undefined> {
  return {
    sql: FACTS,
    values: [table, schema],
    parse: ([row]) => row && layoutOf(JSON.parse(String(row[0])) as Facts, schema),
  };
}

/** SQLite ignores the case of ASCII letters in a name. */
function folded(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

function layoutOf(facts: Facts, schema: string): Layout {
  const name = { schema, table: facts.table };
  const table = qualified(name);
  const find = (wanted: string): Facts['columns'][number] | undefined =>
    facts.columns.find((column) => folded(column.name) === folded(wanted));
  const primaryKey = facts.columns
    .filter(({ pk }) => pk)
    .sort((a, b) => a.pk - b.pk)
    .map((part) => part.name);
  const rowId = ['rowid', '_rowid_', 'oid'].find((alias) => !find(alias));
  if (!facts.withoutRowId && !rowId) {
    throw new ConversionError('UNSUPPORTED', 'Found columns that hide the row id. Rename one.', { table: name.table });
  }
  // A key is unique under its own collation, which need not be the column's.
  const locators = facts.withoutRowId
    ? primaryKey.map((part) => ({
        column: quoteIdentifier(part),
        collation: ` COLLATE ${quoteIdentifier(facts.collations[part] ?? 'BINARY')}`,
        operand: KEY_OPERAND,
      }))
    : [{ column: rowId as string, collation: '', operand: 'CAST(substr(?, 2) AS INTEGER)' }];
  const compared = (operator: string): string =>
    `(${locators.map(({ column }) => column).join()}) ${operator} (${locators.map(({ operand, collation }) => operand + collation).join()})`;
  const isRow = compared('=');
  const order = locators.map(({ column, collation }) => `t.${column}${collation}`).join();

  const selecting = (columns: readonly string[], rest: string): ((row: Row | undefined) => Query<Row[]>) => {
    const cells = [
      ...columns.map((column) => valueCell(`t.${quoteIdentifier(column)}`, !!facts.isUtf8)),
      ...locators.map(({ column }) => keyCell(`t.${column}`)),
    ];
    const sql = `SELECT ${cells.map((cell, index) => `${cell} AS c${index}`).join()} FROM ${table} t ${rest}`;
    const parse: Query<Row[]>['parse'] = (rows) =>
      rows.map((row) => ({ values: row.slice(0, columns.length).map(valueOf), locator: row.slice(columns.length) }));
    return (row) => ({ sql, values: (row?.locator ?? []) as (string | number)[], parse });
  };

  return {
    name,
    isStrict: !!facts.strict,
    hasRowId: !facts.withoutRowId,
    primaryKey,
    locators,
    isRow,
    column(wanted) {
      const own = find(wanted);
      return (
        own && {
          name: own.name,
          dialect: sqlite,
          location: { table: name.table, column: own.name },
          sqlType: own.type,
          // SQLite ignores a declared length.
          type: {
            name: own.type
              .toLowerCase()
              .replace(/\s*\(.*/s, '')
              .replace(/^any$/, ''),
          },
          isArray: false,
          mayBeLinked: !!own.pk || facts.inForeignKeys.includes(own.name),
          isUnique: facts.inUniqueIndexes.includes(own.name),
          isGenerated: !!own.hidden,
          preset: own.preset,
        }
      );
    },
    count: () => ({
      sql: `SELECT CAST(count(*) AS TEXT) AS count FROM ${table}`,
      values: [],
      parse: ([row]) => Number(row?.[0]),
    }),
    page: (columns, after, size) =>
      selecting(columns, `${after ? `WHERE ${compared('>')}` : ''} ORDER BY ${order} LIMIT ${size}`)(after),
    again: (columns) => selecting(columns, `WHERE ${isRow}`),
    keyOf(row) {
      const query = selecting(primaryKey, `WHERE ${isRow}`)(row);
      const parse: Query<RowKey>['parse'] = (rows) => {
        if (primaryKey.length === 0) return { rowid: keyPart(valueOf(row.locator[0])) };
        const [found] = query.parse(rows);
        return Object.fromEntries(primaryKey.map((part, index) => [part, keyPart(found?.values[index] ?? null)]));
      };
      return { ...query, parse };
    },
    defaultOf: (column) => defaultQuery(column, !!facts.isUtf8),
  };
}

function defaultQuery({ preset, type }: RealColumn, isUtf8: boolean): Query<unknown> {
  const known = (value: unknown): Query<unknown> => ({ sql: 'SELECT NULL AS raw', values: [], parse: () => value });
  if (preset === null) return known(undefined);
  // Here SQLite takes a name in double quotes for text.
  if (/^"(?:[^"]|"")*"$/.test(preset)) return known(preset.slice(1, -1).replaceAll('""', '"'));
  if (tokensOf(preset, sqlite).some(({ name }) => name !== undefined && !['true', 'false', 'null'].includes(name)))
    return known(undefined);
  const stored = `SELECT ${underAffinity('given', type)} AS preset FROM (SELECT (${preset}) AS given)`;
  return {
    sql: `SELECT ${valueCell('preset', isUtf8)} AS raw FROM (${stored})`,
    values: [],
    parse: ([row]) => valueOf(row?.[0]),
  };
}
