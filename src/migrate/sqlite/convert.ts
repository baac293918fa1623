import { checkExpression, renewedCheck } from '../../dialects/member-check.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import { tokensOf } from '../../dialects/sql-tokens.js';
import { sqlite } from '../../dialects/sqlite/index.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { conversionOf, type Conversion } from '../conversion.js';
import { batchSizeOf, qualified, type ConvertOptions, type Counts } from '../options.js';
import { startProgress } from '../progress.js';
import { storedForm } from '../stored-form.js';
import { formatKey, foundIn, refuseIfAny } from '../table-column.js';
import { bindable, sqliteColumn, type SqliteColumn } from './column.js';
import { dependentsOf } from './dependents.js';
import { redefine } from './redefine.js';
import { parseTable, type TableSql } from './table-sql.js';
import { atomically } from './transaction.js';

const STAGE = 'temp.orm_converters_values';

type SpellDefault = (literal: string) => string;

export function convertSqlite(session: SqliteSession, options: ConvertOptions, spell: SpellDefault = String): Counts {
  const work = (): Counts => convert(session, options, spell);
  return options.dryRun ? work() : atomically(session, work);
}

function convert(session: SqliteSession, options: ConvertOptions, spellDefault: SpellDefault): Counts {
  const { query } = session;
  const column = sqliteColumn(session, options);
  const dependents = dependentsOf(session, column);
  const definition = parseTable(dependents.tableSql, column.name.column);
  const type = options.keepType ? column.type : column.dialect.handlerFor(options.to.storage).columnType;
  refuseIfAny([...dependents.obstacles, ...definition.obstacles, ...ownObstacles(column, type.name)], column.location);

  const conversion = conversionOf(storedForm(options.from, column), storedForm(options.to, { ...column, type }));
  const preset = newDefault(session, column, conversion, spellDefault);
  const counts = stage(session, column, conversion, options);
  if (counts.changed > 0) refuseIfAny(dependents.foreignKeys, column.location);
  if (options.dryRun) return counts;

  const [table, name] = [qualified(column.name), quoteIdentifier(column.name.column)];
  for (const sql of dependents.drop) query(sql);
  if (counts.changed > 0 && hasUniqueConstraint(session, column)) {
    // SQLite checks uniqueness row by row, so first move every value out of the way.
    redefine(
      session,
      column.name,
      definition.edited({ type: column.isStrict ? 'ANY' : 'blob', preset, check: undefined }),
    );
    query(`UPDATE OR ABORT ${table} SET ${name} = randomblob(24) WHERE ${name} IS NOT NULL`);
  }
  const check = newCheck(definition, column, conversion);
  redefine(session, column.name, definition.edited({ type: options.keepType ? undefined : type.name, preset, check }));
  const sameRow = column.locators.map((locator, index) => `t.${locator} = v.k${index}`).join(' AND ');
  // OR ABORT, since a constraint's own ON CONFLICT REPLACE would delete a row.
  query(`UPDATE OR ABORT ${table} AS t SET ${name} = v.written FROM ${STAGE} AS v WHERE ${sameRow}`);
  for (const sql of [...dependents.create, `DROP TABLE ${STAGE}`]) query(sql);
  return counts;
}

function ownObstacles({ isGenerated, primaryKey, hasRowId, name, type }: SqliteColumn, newType: string): string[] {
  const isRowId = primaryKey.length === 1 && [type.name, newType].includes('integer');
  if (primaryKey.includes(name.column) && (isRowId || !hasRowId))
    return ['the primary key, by which SQLite lays out this table'];
  return isGenerated ? ["the column's GENERATED clause"] : [];
}

function newDefault(
  { query }: SqliteSession,
  column: SqliteColumn,
  conversion: Conversion,
  spellDefault: SpellDefault,
): string | undefined {
  const { preset, location, type } = column;
  if (preset === null) return undefined;
  // Here SQLite takes a name in double quotes for text.
  if (/^"(?:[^"]|"")*"$/.test(preset))
    return spellDefault(conversion.convertDefault(preset.slice(1, -1).replaceAll('""', '"')));
  if (tokensOf(preset, sqlite).some(({ name }) => name !== undefined && !['true', 'false', 'null'].includes(name))) {
    refuseIfAny(conversion.keepsMeaning ? [] : [`the default ${preset}`], location);
    return undefined;
  }
  const raw = query(`SELECT (${preset}) AS raw`)[0]?.raw;
  if (raw === null) return undefined;
  // A text column stores the default 0 as '0'.
  return spellDefault(
    conversion.convertDefault(typeof raw === 'bigint' && /char|clob|text/.test(type.name) ? String(raw) : raw),
  );
}

function newCheck({ ownCheck }: TableSql, { name }: SqliteColumn, { to }: Conversion): string | undefined {
  const check = ownCheck && renewedCheck(to.codec, name, ownCheck.name);
  return check && `CONSTRAINT ${quoteIdentifier(check.name)} CHECK (${checkExpression(check, ownCheck.subject)})`;
}

/** Old values are read under the old definition, and wait in a temporary table for the new one. */
function stage(
  session: SqliteSession,
  column: SqliteColumn,
  { convert, to }: Conversion,
  options: ConvertOptions,
): Counts {
  const report = startProgress(options, options.onProgress ? column.count() : 0);
  const counts = { rows: 0, changed: 0 };
  const keys = column.locators.map((_, index) => `k${index}`);
  if (!options.dryRun) session.query(`CREATE TABLE ${STAGE} (${keys.join()}, written)`);
  const insert = options.dryRun
    ? undefined
    : session.prepare(`INSERT INTO ${STAGE} VALUES (${'?, '.repeat(keys.length)}?)`);
  for (const rows of column.scan(batchSizeOf(options))) {
    for (const row of rows) {
      if (row.raw === null) continue;
      try {
        const written = convert(row.raw);
        if (!to.isSame(row.raw, written)) counts.changed++;
        insert?.(...keys.map((key) => row[key]), bindable(written));
      } catch (error) {
        throw foundIn(error, formatKey(column.keyOf(row)));
      }
    }
    report((counts.rows += rows.length));
  }
  return counts;
}

function hasUniqueConstraint({ query }: SqliteSession, { name }: SqliteColumn): boolean {
  const sql = 'SELECT 1 FROM pragma_index_list(?, ?) i, pragma_index_info(i.name, ?) c WHERE i."unique" AND c.name = ?';
  return query(sql, [name.table, name.schema, name.schema, name.column]).length > 0;
}
