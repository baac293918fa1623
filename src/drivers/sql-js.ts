import { derive } from '../core/derive.js';
import { sqlite } from '../dialects/sqlite/index.js';
import type { Driver, IsConverted } from './driver.js';

interface Client {
  prepare(sql: string): Statement;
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
  mayAlter: () => true,
  exactClient: (client, isConverted) =>
    derive(client, {
      prepare(sql) {
        const statement = client.prepare(sql);
        const usualRow = statement.getAsObject.bind(statement);
        return Object.assign(statement, { getAsObject: () => exactRow(statement, usualRow(), isConverted) });
      },
    }),
};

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
