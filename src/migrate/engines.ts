import type { ColumnCodec } from '../dialects/column-codec.js';
import type { Dialect } from '../dialects/dialect.js';
import { postgres } from '../dialects/postgres/index.js';
import { sqlite } from '../dialects/sqlite/index.js';
import type { Loan } from '../drivers/connection.js';
import type { PostgresSession, Session, SqliteSession } from '../drivers/driver.js';
import type { ColumnName, ConvertOptions, Counts, TableName, WriteOptions } from './options.js';
import { convertPostgres } from './postgres/convert.js';
import { conversionScript } from './postgres/script.js';
import { postgresTable } from './postgres/table.js';
import { postgresTypeProblem } from './postgres/type-problem.js';
import { postgresWriter } from './postgres/writer.js';
import { convertSqlite } from './sqlite/convert.js';
import { updateScript } from './sqlite/script.js';
import { sqliteTable } from './sqlite/table.js';
import { sqliteTypeProblem } from './sqlite/type-problem.js';
import { sqliteWriter } from './sqlite/writer.js';
import type { Read, RealColumn, Table, Writer } from './table.js';

/** The helpers' steps that differ between databases. */
export interface Engine<Own extends Session = Session> {
  readonly dialect: Dialect;
  /** It is `undefined` if there is no such table. A session, where the driver has one, may be of help. */
  openTable(read: Read, name: TableName, session?: Own): Promise<Table | undefined>;
  openWriter(session: Own, options: WriteOptions, isSecret: boolean): Writer | Promise<Writer>;
  /** Why the real column does not suit the declared one, and what to do. */
  typeProblem(declared: ColumnCodec, real: RealColumn): string | undefined;
  convert(session: Own, options: ConvertOptions, loan: Loan): Promise<Counts>;
  /** SQL alone can change a column's type. */
  readonly altersInSql: boolean;
  /** One statement that replaces each old value, by its text, with a literal. */
  script(name: ColumnName, mapping: ReadonlyMap<string, string>, to: ColumnCodec): string;
  /** A table with a row, `item`, for each item of the JSON array that is the only parameter. */
  readonly jsonItems: string;
}

export const ENGINES: Readonly<Record<string, Engine>> = {
  postgres: {
    dialect: postgres,
    openTable: postgresTable,
    openWriter: postgresWriter,
    typeProblem: postgresTypeProblem,
    convert: convertPostgres,
    altersInSql: true,
    script: conversionScript,
    jsonItems: 'json_array_elements($1::text::json) AS item',
  } satisfies Engine<PostgresSession>,
  sqlite: {
    dialect: sqlite,
    openTable: sqliteTable,
    openWriter: sqliteWriter,
    typeProblem: sqliteTypeProblem,
    convert: convertSqlite,
    altersInSql: false,
    script: updateScript,
    jsonItems: '(SELECT value AS item FROM json_each(?))',
  } satisfies Engine<SqliteSession>,
};
