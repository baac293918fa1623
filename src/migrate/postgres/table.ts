import type { PostgresSession } from '../../drivers/driver.js';
import { qualified, type ColumnName, type TableName } from '../options.js';
import {
  columnOf,
  keyPart,
  notFound,
  pagesOf,
  readerOf,
  type Read,
  type Row,
  type RowKey,
  type Table,
} from '../table.js';
import { asText, tableFacts, type KeyPart, type PostgresColumn, type TableFacts } from './catalogue.js';
import { rowsOf, VERSION } from './rows.js';
import { yieldingInTransaction } from './transaction.js';

export type PostgresTable = Table<PostgresColumn> & Omit<TableFacts, 'columns'>;

const CASTS = /::(?:"(?:[^"]|"")*"|[\w .]|\(\d+(?:,\d+)?\)|\[\])+/g;

export async function postgresTable(
  read: Read,
  name: TableName,
  session?: PostgresSession,
  willUpdate = false,
): Promise<PostgresTable | undefined> {
  const facts = await tableFacts(read, name, willUpdate);
  if (!facts) return undefined;
  const { key } = facts;
  return {
    ...facts,
    column: (wanted) => facts.columns.find((column) => column.name === wanted),
    isKey: (wanted) => key.some((part) => part.name === wanted),
    count: async () => Number((await read(`SELECT count(*)::text AS count FROM ${qualified(name)}`))[0]?.[0]),
    async *scan(columns, size, secrets) {
      const isByKey = key.length > 0 && !key.some((part) => secrets.includes(part.name));
      const rows = rowsOf(read, name, key, columns, !isByKey);
      if (isByKey) yield* pagesOf((after) => rows.page(after, size));
      // An update moves a row, so without a key only a snapshot shows each row of a live table once.
      else yield* session ? yieldingInTransaction(session, rows.byCursor(session, size)) : rows.byPlace(size);
      await tableFacts(read, name); // a policy may have come in meanwhile
    },
    keyOf: (row) => Promise.resolve(keyOf(key, row)),
    async defaultOf(column) {
      const { preset, sqlType, isGenerated } = column;
      if (preset === null || isGenerated || !isConstant(preset)) return undefined;
      return (await read(`SELECT ${asText(`(${preset})::${sqlType}`, column)} AS raw`))[0]?.[0];
    },
  };
}

/** For the helpers that write. */
export async function openColumn(session: PostgresSession, name: ColumnName): Promise<[PostgresTable, PostgresColumn]> {
  const table = await postgresTable(readerOf(session), name, session, true);
  if (!table) throw notFound('table', name);
  return [table, columnOf(table, name)];
}

function keyOf(key: readonly KeyPart[], { locator }: Row): RowKey {
  if (key.length === 0) return { ctid: String(locator[1]) };
  const parts = key.map(({ name, sqlType }, index) => {
    const text = locator[VERSION.length + index] ?? null;
    return [name, keyPart(text && /^(?:smallint|integer|bigint)$/.test(sqlType) ? BigInt(text) : text)];
  });
  return Object.fromEntries(parts) as RowKey;
}

function isConstant(preset: string): boolean {
  const rest = preset.replace(/'(?:[^']|'')*'/g, '').replace(CASTS, '');
  // TypeORM spells the present moment as ('now'::text)::timestamp, which is parsed anew for each row.
  return !/'::text\)::(?:time|date)/.test(preset) && !/[a-z]/i.test(rest.replace(/\b(?:true|false|NULL|ARRAY)\b/g, ''));
}
