import { ConversionError } from '../../core/conversion-error.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { Cell, PostgresSession } from '../../drivers/driver.js';
import { qualified, type TableName } from '../options.js';
import { readerOf, type Read, type RealColumn, type Row } from '../table.js';
import { asText, type KeyPart } from './catalogue.js';

/** A row's locator starts with these, which name one version of one row. Its key follows. */
export const VERSION = ['t.tableoid::text', 't.ctid::text', 't.xmin::text'];

const ALWAYS_READS_BACK = /^(?:smallint|integer|bigint|numeric|text|character|uuid|bytea|boolean)\b[^[]*$/;

/** The ways to read some columns of a table. */
export interface Rows {
  /** The next rows in key order. */
  page(this: void, after: Row | undefined, size: number): Promise<Row[]>;
  /** The rows that have this row's key now. */
  withKeyOf(row: Row, lock?: string): Promise<Row[]>;
  /** All rows as of one moment. A transaction must be open. */
  byCursor(session: PostgresSession, size: number): AsyncIterable<Row[]>;
  /** All rows in the order of their places on disk. It fails if the table is written to meanwhile. */
  byPlace(size: number): AsyncIterable<Row[]>;
}

/** The rows of one JSON array for each column. */
export function rowsFrom(count: number): string {
  const arrays = Array.from({ length: count }, (_, index) => `json_array_elements_text($${index + 1}::text::json)`);
  return `ROWS FROM (${arrays.join(', ')})`;
}

/** Rows go without their `VERSION` where it is not needed, since a grant on some columns does not cover it. */
export function rowsOf(
  read: Read,
  name: TableName,
  key: readonly KeyPart[],
  columns: readonly RealColumn[],
  hasVersions = true,
): Rows {
  const table = qualified(name);
  const keyColumns = key.map((part) => `t.${quoteIdentifier(part.name)}`).join(', ');
  const keyValues = key.map(({ sqlType }, index) => `$${index + 1}::text::${sqlType}`).join(', ');
  const cells = [
    ...columns.map((column) => asText(`t.${quoteIdentifier(column.name)}`, column)),
    ...VERSION.map((cell) => (hasVersions ? cell : 'NULL::text')),
    ...key.map(keyText),
  ];
  const select = `SELECT ${cells.map((cell, index) => `${cell} AS c${index}`).join(', ')} FROM ${table} t`;
  const toRow = (row: readonly Cell[]): Row => ({
    values: row.slice(0, columns.length),
    locator: row.slice(columns.length),
  });
  const rows = async (rest: string, values?: string[]): Promise<Row[]> =>
    (await read(`${select} ${rest}`, values)).map(toRow);
  const refuse = (problem: string): Error => new ConversionError('UNSUPPORTED', problem, { table: name.table });

  const keyOf = ({ locator }: Row): string[] => {
    const parts = locator.slice(VERSION.length);
    if (!parts.includes(null)) return parts as string[];
    throw refuse(
      'Found a key that does not read back from its text, so rows could be skipped. Use the defaults of DateStyle and extra_float_digits for this role.',
    );
  };

  return {
    // WITH TIES, since a table that inherits from this one may hold a key again.
    page: async (after, size) =>
      rows(
        `${after ? `WHERE (${keyColumns}) > (${keyValues})` : ''} ORDER BY ${keyColumns} FETCH FIRST ${size} ROWS WITH TIES`,
        after && keyOf(after),
      ),
    withKeyOf: async (row, lock = '') => rows(`WHERE (${keyColumns}) = (${keyValues}) ${lock}`, keyOf(row)),
    async *byCursor(session, size) {
      await session.query(`DECLARE orm_converters NO SCROLL CURSOR FOR ${select}`);
      try {
        for (let batch; (batch = await readerOf(session)(`FETCH ${size} FROM orm_converters`)).length > 0;)
          yield batch.map(toRow);
      } finally {
        await session.query('CLOSE orm_converters').catch(() => undefined); // after a failure it is gone already
      }
    },
    async *byPlace(size) {
      const block = '(t.ctid::text::point)[0]::bigint';
      const stateOf = async (): Promise<number[]> => {
        const sums = `count(*)::text AS a, coalesce(max(${block}), 0)::text AS b, (sum(hashtext(concat(${VERSION.join()})))::numeric % 1e15)::text AS c`;
        return (await read(`SELECT ${sums} FROM ${table} t`)).flat().map(Number);
      };
      const before = await stateOf();
      const [count = 0, lastBlock = 0] = before;
      const step = Math.ceil((size * (lastBlock + 1)) / Math.max(1, count));
      let seen = 0;
      for (let first = 0; first <= lastBlock; first += step) {
        const bounds = [first, Math.min(first + step, lastBlock + 1)].map((at) => `(${at},0)`);
        const batch = await rows('WHERE t.ctid >= $1::text::tid AND t.ctid < $2::text::tid', bounds);
        seen += batch.length;
        yield batch;
      }
      if (seen === count && String(await stateOf()) === String(before)) return;
      throw refuse(
        'Found a table with no primary key that changed while it was read, so rows could have been skipped. Add a key, or connect with pg.',
      );
    },
  };
}

/** Text that reads back as the key whatever the session's settings, or else NULL. */
function keyText({ name, sqlType }: KeyPart): string {
  const column = `t.${quoteIdentifier(name)}`;
  if (ALWAYS_READS_BACK.test(sqlType)) return `${column}::text`;
  const spellings = [
    ...(/^(?:date|timestamp)\b[^[]*$/.test(sqlType) ? [`(to_json(${column}) #>> '{}')`] : []),
    `${column}::text`,
    ...(/^(?:real|double precision)$/.test(sqlType) ? [`to_char(${column}, '9.99999999999999999EEEE')`] : []),
  ];
  return `CASE ${spellings.map((text) => `WHEN ${text}::${sqlType} = ${column} THEN ${text}`).join(' ')} END`;
}
