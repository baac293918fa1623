import { ConversionError } from '../../core/conversion-error.js';
import { postgres } from '../../dialects/postgres/index.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { locationOf, qualified, type ColumnName } from '../options.js';
import { keyPart, type Change, type Row, type RowKey, type TableColumn } from '../table-column.js';
import { columnFacts, type ColumnFacts } from './catalogue.js';
import { atomically } from './transaction.js';

export interface PostgresColumn extends TableColumn, ColumnFacts {
  /** Finds each row by `relation` and `place`, which hold while nothing else writes. */
  scanByPlace(size: number): AsyncIterable<readonly Row[]>;
}

/** The rows of one JSON array for each column. */
export function rowsFrom(count: number): string {
  const arrays = Array.from({ length: count }, (_, index) => `json_array_elements_text($${index + 1}::text::json)`);
  return `ROWS FROM (${arrays.join(', ')})`;
}

export async function postgresColumn(session: PostgresSession, name: ColumnName): Promise<PostgresColumn> {
  const facts = await columnFacts(session, name);
  const [table, column, location] = [qualified(name), quoteIdentifier(name.column), locationOf(name)];
  const key = facts.key.map((part, index) => ({ ...part, sql: `t.${quoteIdentifier(part.name)}`, alias: `k${index}` }));
  const list = (spell: (part: (typeof key)[number], index: number) => string): string => key.map(spell).join(', ');
  const [keyColumns, keyTexts] = [list(({ sql }) => sql), list(({ sql, alias }) => `${sql}::text AS ${alias}`)];

  const page = async (after: Row | undefined, size: number): Promise<Row[]> => {
    if (key.length === 0) {
      const problem =
        'Found a table with no primary key, by which to go through its rows. Add one, or use convertColumn().';
      throw new ConversionError('UNSUPPORTED', problem, location);
    }
    const rest = after
      ? `WHERE (${keyColumns}) > (${list(({ sqlType }, index) => `$${index + 1}::text::${sqlType}`)})`
      : '';
    return session.query(
      `SELECT ${keyTexts}, t.${column}::text AS raw FROM ${table} t ${rest} ORDER BY ${keyColumns} LIMIT ${size}`,
      after ? key.map(({ alias }) => String(after[alias])) : [],
    );
  };

  async function* scanByPlace(size: number): AsyncIterable<Row[]> {
    const select = `SELECT t.tableoid::text AS relation, t.ctid::text AS place, t.${column}::text AS raw FROM ${table} t`;
    await session.query(`DECLARE orm_converters NO SCROLL CURSOR WITH HOLD FOR ${select}`);
    try {
      for (let rows; (rows = await session.query(`FETCH ${size} FROM orm_converters`)).length > 0;) yield rows;
    } finally {
      await session.query('CLOSE orm_converters').catch(() => undefined); // after a failure it is gone already
    }
  }

  async function* scanByKey(size: number): AsyncIterable<Row[]> {
    for (let rows = await page(undefined, size); rows.length > 0; rows = await page(rows.at(-1), size)) yield rows;
  }

  const replace = async (changes: readonly Change[]): Promise<number> => {
    const fields = [...key.map(({ alias }) => alias), 'raw'];
    const arrays = [...fields.map((field) => changes.map(({ row }) => row[field])), changes.map(({ value }) => value)];
    const [result] = await session.query(
      `WITH written AS (
        UPDATE ${table} t SET ${column} = v.written::${facts.sqlType} FROM ${rowsFrom(arrays.length)} AS v(${fields.join()}, written)
        WHERE (${keyColumns}) = (${list(({ alias, sqlType }) => `v.${alias}::${sqlType}`)}) AND t.${column}::text = v.raw COLLATE "C"
        RETURNING 1
      ) SELECT count(*)::text AS count FROM written`,
      arrays.map((array) => JSON.stringify(array)),
    );
    return Number(result?.count);
  };

  const keyOf = async (row: Row): Promise<RowKey> => {
    if (key.length === 0) return { ctid: String(row.place) };
    const byPlace = `SELECT ${keyTexts} FROM ${table} t WHERE t.tableoid = $1::text::oid AND t.ctid = $2::text::tid`;
    const [keyed = {}] = 'k0' in row ? [row] : await session.query(byPlace, [String(row.relation), String(row.place)]);
    const parts = key.map(({ name, alias, sqlType }) => {
      const text = keyed[alias] as string | undefined;
      return [name, keyPart(text && /^(?:smallint|integer|bigint)$/.test(sqlType) ? BigInt(text) : (text ?? null))];
    });
    return Object.fromEntries(parts) as RowKey;
  };

  return {
    ...facts,
    dialect: postgres,
    location,
    isKey: facts.isReferenced || key.some((part) => part.name === name.column),
    count: async () => Number((await session.query(`SELECT count(*)::text AS count FROM ${table}`))[0]?.count),
    scan: key.length > 0 ? scanByKey : scanByPlace,
    scanByPlace,
    page,
    replace: (changes, lockTimeout) =>
      lockTimeout === undefined ? replace(changes) : atomically(session, lockTimeout, () => replace(changes)),
    keyOf,
  };
}
