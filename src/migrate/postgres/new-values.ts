import { isUnreadable } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { columnError } from '../../dialects/column-codec.js';
import { quoteIdentifier, quoteText } from '../../dialects/quoting.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { isSecret, type Conversion } from '../conversion.js';
import { batchSizeOf, qualified, type ConvertOptions, type Counts } from '../options.js';
import { startProgress } from '../progress.js';
import { formatKey, foundIn, readerOf, withoutSecrets, type Row } from '../table.js';
import type { PostgresColumn } from './catalogue.js';
import { rowsFrom, rowsOf } from './rows.js';
import { sizeCheckOf } from './sizes.js';
import type { PostgresTable } from './table.js';

/** Every row's new value, checked and ready for one `ALTER TABLE`. */
export interface NewValues {
  readonly counts: Counts;
  /** The expression for `USING`. */
  readonly using: string;
  readonly cleanUp: readonly string[];
}

interface Work {
  readonly session: PostgresSession;
  readonly table: PostgresTable;
  readonly column: PostgresColumn;
  /** The new type. */
  readonly sqlType: string;
  readonly conversion: Conversion;
  readonly options: ConvertOptions;
}

const MAX_CASES = 1000;

export async function newValues(work: Work): Promise<NewValues> {
  return (await byDistinctValue(work)) ?? byRow(work);
}

/** Maps old texts to literals. Any other value fails, since its message is no integer. */
export function caseOf(subject: string, mapping: ReadonlyMap<string, string>, sqlType: string): string {
  const cases = [...mapping].map(([raw, literal]) => `WHEN ${quoteText(raw)} THEN CAST(${literal} AS ${sqlType})`);
  const failure = `('No mapping for ' || ${subject}::text)::integer::text::${sqlType}`;
  return cases.length === 0 ? failure : `CASE ${subject} ${cases.join(' ')} ELSE ${failure} END`;
}

/** For an enum, only each distinct value need pass through JavaScript. */
async function byDistinctValue({
  session,
  column,
  sqlType,
  conversion,
  options,
}: Work): Promise<NewValues | undefined> {
  const { from, to, convert } = conversion;
  if (!('values' in from.codec.converter) || traitsOf(to.codec.converter).secrecy || column.isArray) return undefined;
  if (to.codec.converter.storage.sqlType !== undefined) return undefined; // only going by row checks its size
  const comparesExactly = /^(?:smallint|integer|bigint|boolean)$/.test(column.type.name);
  const name = quoteIdentifier(options.column);
  const subject = comparesExactly ? name : `(${name}::text COLLATE "C")`;
  const groups = await session.query(
    `SELECT ${subject}::text AS raw, count(*)::text AS count FROM ${qualified(options)} GROUP BY ${subject} LIMIT ${MAX_CASES + 1}`,
  );
  if (groups.length > MAX_CASES) return undefined;
  const [counts, mapping] = [{ rows: 0, changed: 0 }, new Map<string, string>()];
  for (const { raw, count } of groups) {
    counts.rows += Number(count);
    if (raw == null) continue;
    try {
      const written = convert(raw);
      mapping.set(raw, quoteText(String(written)));
      if (!to.isSame(raw, written)) counts.changed += Number(count);
    } catch (error) {
      if (isUnreadable(error)) return undefined; // going by row finds its key
      throw error;
    }
  }
  const report = await startProgress(options, () => counts.rows);
  await report(counts.rows);
  return { counts, using: caseOf(subject, mapping, sqlType), cleanUp: [] };
}

/** The new values wait in a temporary table, so no UPDATE fires a trigger or meets a unique index halfway. */
async function byRow({ session, table, column, sqlType, conversion, options }: Work): Promise<NewValues> {
  const { convert, to } = conversion;
  const isOwnType = to.codec.converter.storage.sqlType !== undefined;
  const firstChanged = isOwnType ? await sizeCheckOf(readerOf(session), sqlType) : undefined;
  const inRow = async (error: unknown, row: Row): Promise<unknown> =>
    foundIn(error, formatKey(withoutSecrets(await table.keyOf(row), isSecret(options) ? [column.name] : [])));
  const report = await startProgress(options, () => table.count());
  const counts = { rows: 0, changed: 0 };
  const write = (sql: string, values?: string[]): unknown => options.dryRun || session.query(sql, values);
  await write('CREATE TEMPORARY TABLE orm_converters_values (relation oid, place tid, written text)');
  const stage = (lists: readonly unknown[][]): unknown =>
    write(
      `INSERT INTO pg_temp.orm_converters_values SELECT a::oid, b::tid, c FROM ${rowsFrom(3)} AS v(a, b, c)`,
      lists.map((list) => JSON.stringify(list)),
    );
  let waiting: unknown[][] = [[], [], []];
  for await (const rows of rowsOf(readerOf(session), options, table.key, [column]).byCursor(
    session,
    batchSizeOf(options),
  )) {
    // The server stores one batch while the next is converted.
    const staging = stage(waiting);
    const present = rows.filter(({ values: [raw] }) => raw !== null);
    const values: unknown[] = [];
    try {
      for (const row of present) {
        const [raw] = row.values;
        const written = convert(raw);
        values.push(written);
        if (!to.isSame(raw, written)) counts.changed++;
      }
    } catch (error) {
      await staging;
      throw await inRow(error, present[values.length] as Row);
    }
    await staging;
    const cut = firstChanged && present[await firstChanged(values)];
    if (cut) {
      const problem = `Found a value that the type ${sqlType} would cut, pad or round. Correct it, or choose another size.`;
      throw await inRow(columnError(to.codec, 'PRECISION_LOSS', problem), cut);
    }
    waiting = [present.map(({ locator }) => locator[0]), present.map(({ locator }) => locator[1]), values];
    await report((counts.rows += rows.length));
  }
  await stage(waiting);
  await write('CREATE UNIQUE INDEX ON pg_temp.orm_converters_values (place, relation)');
  // STRICT fails for a row that the scan did not see.
  await write(`CREATE FUNCTION pg_temp.orm_converters_value(oid, tid) RETURNS text STABLE LANGUAGE plpgsql AS $$
    DECLARE result text;
    BEGIN
      SELECT written INTO STRICT result FROM pg_temp.orm_converters_values WHERE relation = $1 AND place = $2;
      RETURN result;
    END $$`);
  return {
    counts,
    using: `CASE WHEN ${quoteIdentifier(options.column)} IS NOT NULL THEN pg_temp.orm_converters_value(tableoid, ctid)::${sqlType} END`,
    cleanUp: ['DROP FUNCTION pg_temp.orm_converters_value(oid, tid)', 'DROP TABLE pg_temp.orm_converters_values'],
  };
}
