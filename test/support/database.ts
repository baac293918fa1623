import Sqlite from 'better-sqlite3';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { afterAll, afterEach, beforeAll, describe } from 'vitest';

export const DIALECTS = ['sqlite', 'postgres'] as const;
export type DialectName = (typeof DIALECTS)[number];

export const isOtherLine = process.env.OTHER_ORM_LINES === '1';

async function onServer(sql: string) {
  const client = new pg.Client(process.env.TEST_POSTGRES_URL);
  await client.connect();
  await client.query(sql).finally(() => client.end());
}

/** A real database, with a connection of its own for raw SQL. It is emptied after each test. */
export class TestDatabase {
  /** A connection string, or a file's path. */
  url = '';
  client: any;
  #name = `test_${randomUUID().replaceAll('-', '')}`;
  #folder = '';
  #cleanUps: (() => unknown)[] = [];

  constructor(readonly dialect: DialectName) {}

  get isPostgres() {
    return this.dialect === 'postgres';
  }

  /** Picks what is expected of this database. */
  by<T>(choices: { sqlite: T; postgres: T }) {
    return choices[this.dialect];
  }

  async create() {
    if (!this.isPostgres) return this.#openFile();
    await onServer(`create database ${this.#name}`);
    // Neither UTC nor the process's zone.
    await onServer(`alter database ${this.#name} set timezone = 'America/St_Johns'`);
    this.url = Object.assign(new URL(process.env.TEST_POSTGRES_URL!), { pathname: this.#name }).href;
    this.client = new pg.Client(this.url);
    await this.client.connect();
    await this.client.query("set timezone = 'UTC'");
  }

  #openFile() {
    this.#folder = mkdtempSync(join(tmpdir(), 'orm-converters-'));
    this.url = join(this.#folder, 'test.db');
    this.client = new Sqlite(this.url);
    this.client.pragma('journal_mode = wal');
  }

  afterTest(cleanUp: () => unknown) {
    this.#cleanUps.unshift(cleanUp);
  }

  async reset() {
    for (const cleanUp of this.#cleanUps.splice(0)) await cleanUp();
    if (this.isPostgres) return this.exec('rollback; drop schema public cascade; create schema public');
    await this.drop();
    this.#openFile();
  }

  async drop() {
    await (this.isPostgres ? this.client.end() : this.client.close());
    if (this.isPostgres) await onServer(`drop database ${this.#name} with (force)`);
    else rmSync(this.#folder, { recursive: true });
  }

  async exec(sql: string) {
    await (this.isPostgres ? this.client.query(sql) : this.client.exec(sql));
  }

  async rows(sql: string): Promise<any[]> {
    return this.isPostgres ? (await this.client.query(sql)).rows : this.client.prepare(sql).all();
  }

  async column(sql: string) {
    return (await this.rows(sql)).map((row) => Object.values(row)[0] as any);
  }

  /** A column's values as the database prints them as text. */
  texts(table: string, column: string, orderBy = 'id') {
    return this.column(`select cast("${column}" as text) as text from "${table}" order by ${orderBy}`);
  }

  /** Like `texts`, but on SQLite as SQL literals, which also show the storage class. */
  stored(table: string, column: string) {
    if (this.isPostgres) return this.texts(table, column);
    return this.column(`select iif("${column}" is null, null, quote("${column}")) from "${table}" order by id`);
  }

  async columnType(table: string, column: string) {
    const [type] = await this.column(
      this.isPostgres
        ? `select format_type(atttypid, atttypmod) from pg_attribute where attrelid = '"${table}"'::regclass and attname = '${column}'`
        : `select lower(type) from pragma_table_info('${table}') where name = '${column}'`,
    );
    return type;
  }
}

export function useDatabase(dialect: DialectName) {
  const database = new TestDatabase(dialect);
  beforeAll(() => database.create());
  afterEach(() => database.reset());
  afterAll(() => database.drop());
  return database;
}

export function onEachDatabase(suite: (database: TestDatabase) => void, dialects: readonly DialectName[] = DIALECTS) {
  describe.each(dialects)('on %s', (dialect) => suite(useDatabase(dialect)));
}
