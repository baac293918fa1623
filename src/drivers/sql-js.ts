import { derive } from '../core/derive.js';
import { tokensOf } from '../dialects/sql-tokens.js';
import { sqlite } from '../dialects/sqlite/index.js';
import type { Driver, IsConverted, SqliteSession } from './driver.js';

interface Client {
  prepare(sql: string): Statement;
  exec(sql: string, values?: readonly unknown[], options?: object): { columns: string[]; values: unknown[][] }[];
  getRowsModified(): number;
}

interface Statement {
  getAsObject(): Record<string, unknown>;
  getColumnNames(): string[];
  get(parameters: null, options: { useBigInt: boolean }): unknown[];
  getBlob(index: number): Uint8Array;
}

/** SQLite as WebAssembly. It rounds a large integer, ends text at a NUL and drops a leading U+FEFF, unless asked otherwise. */
export const sqlJs: Driver<Client> = {
  name: 'sql.js',
  dialect: sqlite,
  isClient: (candidate: Partial<Client>) => typeof candidate.getRowsModified === 'function',
  mayAlter: () => true,
  carries: (kind) => kind === 'bytes',
  withSession: (client, work) => work(sessionOf(client)),
  exactClient: (client, isConverted) =>
    derive(client, {
      prepare(sql) {
        const statement = client.prepare(sql);
        const usualRow = statement.getAsObject.bind(statement);
        return Object.assign(statement, { getAsObject: () => exactRow(statement, usualRow(), isConverted) });
      },
    }),
};

function sessionOf(client: Client): SqliteSession {
  const query: SqliteSession['query'] = (sql, values = []) => {
    const [{ columns, values: rows } = { columns: [], values: [] }] = client.exec(withIntegers(sql, values), values, {
      useBigInt: true,
    });
    return rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
  };
  return {
    query,
    prepare:
      (sql) =>
      (...values) => (query(sql, values), client.getRowsModified()),
    // It does not tell, but one transaction cannot begin inside another.
    isInTransaction() {
      try {
        client.exec('BEGIN; ROLLBACK');
        return false;
      } catch {
        return true;
      }
    },
    unlockCatalogue: () => undefined,
  };
}

/** It binds a bigint as text. */
function withIntegers(sql: string, values: readonly unknown[]): string {
  if (!values.some((value) => typeof value === 'bigint')) return sql;
  const places = tokensOf(sql, sqlite).filter(({ text }) => text === '?');
  return places.reduceRight(
    (text, { start, end }, index) =>
      typeof values[index] === 'bigint' ? `${text.slice(0, start)}CAST(? AS INTEGER)${text.slice(end)}` : text,
    sql,
  );
}

function exactRow(
  statement: Statement,
  row: Record<string, unknown>,
  isConverted: IsConverted,
): Record<string, unknown> {
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  const values = statement.get(null, { useBigInt: true });
  for (const [index, name] of statement.getColumnNames().entries()) {
    const value = values[index];
    if (!isConverted(name)) continue;
    if (typeof value === 'string') row[name] = decoder.decode(statement.getBlob(index));
    if (typeof value === 'bigint' && !Number.isSafeInteger(row[name])) row[name] = String(value);
  }
  return row;
}
