import { ConversionError } from '../../core/conversion-error.js';
import { checkExpression, renewedCheck } from '../../dialects/member-check.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { Loan } from '../../drivers/connection.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { conversionOf, isSecret, type Conversion } from '../conversion.js';
import { batchSizeOf, qualified, type ConvertOptions, type Counts, type Progress } from '../options.js';
import { storedForm } from '../stored-form.js';
import { formatKey, foundIn, refuseIfAny, withoutSecrets, type Row } from '../table.js';
import { bindable } from './cells.js';
import { dependentsOf } from './dependents.js';
import { erasing, forgetOldValues } from './erasing.js';
import { checkIntegrity, redefine } from './redefine.js';
import { parseTable, type TableSql } from './table-sql.js';
import { run, targetOf, type Target } from './table.js';
import { atomically, whenFree } from './transaction.js';

const STAGE = 'temp.orm_converters_values';

type SpellDefault = (literal: string) => string;
/** Work that reports after each batch. */
type Steps = Generator<Progress, Counts>;

/** Thrown to leave the transaction, when `onProgress` turns out to be asynchronous. */
class MustWait extends Error {
  constructor(
    readonly reporting: Promise<unknown>,
    readonly done: number,
  ) {
    super();
  }
}

/**
 * Nothing is awaited inside the transaction, where a statement of the application would land. So an asynchronous
 * `onProgress` paces a dry run, and the real one follows in one go.
 */
export async function convertSqlite(
  session: SqliteSession,
  options: ConvertOptions,
  { spellDefault: spell = String }: Loan,
): Promise<Counts> {
  const { onProgress, signal } = options;
  const rehearse = async (reported: number): Promise<Counts> => {
    const steps = convert(session, { ...options, dryRun: true }, spell);
    for (let step = steps.next(); ; step = steps.next()) {
      if (step.done) return step.value;
      if (step.value.done > reported) await onProgress?.(step.value);
      signal?.throwIfAborted();
    }
  };
  const write = (report?: ConvertOptions['onProgress']): Counts => {
    const { name } = targetOf(session, options);
    const work = (): Counts => {
      const steps = convert(session, options, spell);
      for (let step = steps.next(); ; step = steps.next()) {
        if (step.done) return step.value;
        const reporting = report?.(step.value);
        if (typeof (reporting as Promise<unknown> | undefined)?.then === 'function')
          throw new MustWait(reporting as Promise<unknown>, step.value.done);
        signal?.throwIfAborted();
      }
    };
    const counts = erasing(session, name.schema, isSecret(options), () => atomically(session, work));
    if (isSecret(options)) forgetOldValues(session, name);
    return counts;
  };

  if (options.dryRun) return rehearse(-1);
  const isJoined = session.isInTransaction();
  try {
    return write(onProgress);
  } catch (error) {
    if (!(error instanceof MustWait)) throw error;
    await error.reporting;
    await rehearse(error.done);
    return whenFree(session, isJoined, options, () => write());
  }
}

function* convert(session: SqliteSession, options: ConvertOptions, spellDefault: SpellDefault): Steps {
  const { query } = session;
  const target = targetOf(session, options);
  const { layout, column } = target;
  const dependents = dependentsOf(session, target);
  const definition = parseTable(dependents.tableSql, column.name);
  const type = options.keepType ? column.type : column.dialect.handlerFor(options.to.storage).columnType;
  refuseIfAny([...dependents.obstacles, ...definition.obstacles, ...ownObstacles(target, type.name)], column.location);

  const conversion = conversionOf(storedForm(options.from, column), storedForm(options.to, { ...column, type }));
  const preset = newDefault(session, target, conversion, spellDefault);
  const counts = yield* stage(session, target, conversion, options);
  if (counts.changed > 0) refuseIfAny(dependents.foreignKeys, column.location);
  if (options.dryRun) return counts;

  const [table, name] = [qualified(target.name), quoteIdentifier(column.name)];
  const hasStatistics = hasBeenAnalyzed(session, target);
  for (const sql of dependents.drop) query(sql);
  const movesAside = counts.changed > 0 && hasUniqueConstraint(session, target);
  if (movesAside) {
    // SQLite checks uniqueness row by row, so first move every value out of the way.
    redefine(
      session,
      target.name,
      definition.edited({ type: layout.isStrict ? 'ANY' : 'blob', preset, check: undefined }),
    );
    query(`UPDATE OR ABORT ${table} SET ${name} = randomblob(24) WHERE ${name} IS NOT NULL`);
  }
  const check = newCheck(definition, target, conversion);
  const edited = definition.edited({ type: options.keepType ? undefined : type.name, preset, check });
  // Not every driver allows it.
  if (movesAside || edited !== dependents.tableSql) redefine(session, target.name, edited);
  const sameRow = layout.locators.map((part, index) => `t.${part.column} = v.k${index}${part.collation}`).join(' AND ');
  // OR ABORT, since a constraint's own ON CONFLICT REPLACE would delete a row.
  const written = session.prepare(
    `UPDATE OR ABORT ${table} AS t SET ${name} = v.written FROM ${STAGE} AS v WHERE ${sameRow}`,
  )();
  const [present] = query(`SELECT count(${name}) AS count FROM ${table}`);
  const [staged] = query(`SELECT count(*) AS count FROM ${STAGE}`);
  if (written !== Number(staged?.count) || written !== Number(present?.count)) {
    const problem = `Found ${String(present?.count)} values, but read ${String(staged?.count)} and wrote ${written}. Nothing was changed.`;
    throw new ConversionError('UNSUPPORTED', problem, column.location);
  }
  for (const sql of [...dependents.create, `DROP TABLE ${STAGE}`]) query(sql);
  if (hasStatistics) query(`ANALYZE ${table}`);
  checkIntegrity(session, target.name);
  return counts;
}

function ownObstacles({ layout: { primaryKey, hasRowId }, column }: Target, newType: string): string[] {
  const isRowId = primaryKey.length === 1 && [column.type.name, newType].includes('integer');
  if (primaryKey.includes(column.name) && (isRowId || !hasRowId))
    return ['the primary key, by which SQLite lays out this table'];
  return column.isGenerated ? ["the column's GENERATED clause"] : [];
}

function newDefault(
  session: SqliteSession,
  { layout, column }: Target,
  conversion: Conversion,
  spellDefault: SpellDefault,
): string | undefined {
  if (column.preset === null) return undefined;
  const raw = run(session, layout.defaultOf(column));
  if (raw === undefined && !conversion.keepsMeaning) refuseIfAny([`the default ${column.preset}`], column.location);
  return raw == null ? undefined : spellDefault(conversion.convertDefault(raw));
}

function newCheck({ ownCheck }: TableSql, { name }: Target, { to }: Conversion): string | undefined {
  const check = ownCheck && renewedCheck(to.codec, name, ownCheck.name);
  return check && `CONSTRAINT ${quoteIdentifier(check.name)} CHECK (${checkExpression(check, ownCheck.subject)})`;
}

/** Old values are read under the old definition, and wait in a temporary table for the new one. */
function* stage(
  session: SqliteSession,
  { layout, column }: Target,
  { convert, to }: Conversion,
  options: ConvertOptions,
): Steps {
  const total = options.onProgress ? run(session, layout.count()) : 0;
  yield { done: 0, total };
  const counts = { rows: 0, changed: 0 };
  const { locators } = layout;
  if (!options.dryRun)
    session.query(`CREATE TABLE ${STAGE} (${locators.map((_, index) => `k${index}`).join()}, written)`);
  const insert = options.dryRun
    ? undefined
    : session.prepare(`INSERT INTO ${STAGE} VALUES (${locators.map(({ operand }) => operand).join()}, ?)`);
  const page = (after?: Row): Row[] => run(session, layout.page([column.name], after, batchSizeOf(options)));
  for (let rows = page(); rows.length > 0; rows = page(rows.at(-1))) {
    for (const row of rows) {
      const [raw] = row.values;
      if (raw === null) continue;
      try {
        const written = convert(raw);
        if (!to.isSame(raw, written)) counts.changed++;
        insert?.(...row.locator, bindable(written));
      } catch (error) {
        const key = withoutSecrets(run(session, layout.keyOf(row)), isSecret(options) ? [column.name] : []);
        throw foundIn(error, formatKey(key));
      }
    }
    yield { done: (counts.rows += rows.length), total };
  }
  return counts;
}

/** Dropping an index drops its statistics too. */
function hasBeenAnalyzed({ query }: SqliteSession, { name }: Target): boolean {
  const schema = quoteIdentifier(name.schema);
  return (
    query(`SELECT 1 FROM ${schema}.sqlite_master WHERE name = 'sqlite_stat1'`).length > 0 &&
    query(`SELECT 1 FROM ${schema}.sqlite_stat1 WHERE tbl = ?`, [name.table]).length > 0
  );
}

function hasUniqueConstraint({ query }: SqliteSession, { name }: Target): boolean {
  const sql = 'SELECT 1 FROM pragma_index_list(?, ?) i, pragma_index_info(i.name, ?) c WHERE i."unique" AND c.name = ?';
  return query(sql, [name.table, name.schema, name.schema, name.column]).length > 0;
}
