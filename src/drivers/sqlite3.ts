import { quoteIdentifier } from '../dialects/quoting.js';
import { sqlite } from '../dialects/sqlite/index.js';
import type { Driver } from './driver.js';

type Row = Record<string, unknown>;
/** It is called on the statement, where TypeORM looks for the count of changed rows. */
type Callback = (this: unknown, error: unknown, rows?: Row[]) => void;

interface Client {
  all(sql: string, values: unknown[], callback: Callback): unknown;
  run(...args: unknown[]): unknown;
}

/** node-sqlite3. It knows no bigint, in either direction. */
export const sqlite3: Driver<Client> = {
  name: 'sqlite3',
  dialect: sqlite,
  bind: (value) =>
    typeof value !== 'bigint' ? value : Number.isSafeInteger(Number(value)) ? Number(value) : String(value),
  mayAlter: ({ name }) => !/char|text/.test(name),
  exactClient: (client, isConverted) => ({
    run: (...args) => client.run(...args),
    all: (sql, values, callback) =>
      client.all(sql, values, function (error, rows = []) {
        const rounded = Object.keys(rows[0] ?? {}).filter(
          (name) => isConverted(name) && rows.some((row) => isUnsafe(row[name])),
        );
        if (rounded.length === 0 || !/^(?:\/\*.*?\*\/ )?(?:SELECT|WITH) /s.test(sql))
          return callback.call(this, error, rows);
        // Of two result columns with one name, a row holds the last.
        const texts = rounded
          .map(quoteIdentifier)
          .map((name) => `iif(typeof(${name}) = 'integer', CAST(${name} AS TEXT), ${name}) AS ${name}`);
        client.all(`SELECT *, ${texts.join(', ')} FROM (${sql}\n)`, values, callback);
      }),
  }),
};

function isUnsafe(value: unknown): boolean {
  return Number.isInteger(value) && !Number.isSafeInteger(value);
}
