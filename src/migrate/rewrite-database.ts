import { ConversionError, problemWithPath, type ConversionErrorCode } from '../core/conversion-error.js';
import { traitsOf } from '../core/traits.js';
import type { Connection } from '../drivers/connection.js';
import { auditTable, type Finding } from './audit-database.js';
import { checkOptions, PACING_OPTIONS, WRITING_OPTIONS, type Counts, type Writing } from './options.js';
import { rewriteAs } from './rewrite.js';
import { codeOf, withoutValues } from './server-errors.js';
import { withSession, withTables } from './session.js';
import { openSource, pacingFor, type ConvertedTable, type DatabaseOptions, type Source } from './source.js';

export interface RewriteOptions extends DatabaseOptions, Writing {}

interface Place {
  readonly table: string;
  readonly column: string;
}

interface Failure {
  readonly code: ConversionErrorCode;
  readonly message: string;
}

export type Outcome = Place & (Counts | { readonly failure: Failure });

// The database refused one column's writes: bad data, a constraint, a privilege, a lock, a rule or a trigger.
const REFUSED_BY_DATABASE = /^(?:0A|22|23|42|55|P0|SQLITE_CONSTRAINT)/;

/**
 * Audits each table, and runs `rewriteColumn` on each column that has outdated rows. A column that cannot be finished
 * makes it fail, once all others are done.
 *
 * @example
 * await rewriteDatabase(dataSource); // [{ table: 'users', column: 'ssn', rows: 1200, changed: 300 }]
 */
export async function rewriteDatabase(source: Source, options: RewriteOptions = {}): Promise<(Place & Counts)[]> {
  const outcomes: Outcome[] = [];
  for await (const outcome of rewriteEach(source, options)) outcomes.push(outcome);
  const failed = outcomes.filter((outcome) => 'failure' in outcome);
  if (!failed[0]) return outcomes as (Place & Counts)[];
  const lines = failed.map(({ table, column, failure }) => `  ${table}.${column}: ${failure.message}`);
  throw new ConversionError(
    failed[0].failure.code,
    ['Found columns that could not be finished. All others are.', ...lines].join('\n'),
  );
}

export async function* rewriteEach(source: Source, options: RewriteOptions): AsyncIterable<Outcome> {
  checkOptions(options, ['tables', ...PACING_OPTIONS, ...WRITING_OPTIONS]);
  const { db, tables } = openSource(source, options.tables);
  await withSession(db, () => Promise.resolve()); // refuses a driver that cannot write
  for (const table of tables) {
    for (const finding of await withTables(db, (open, engine) => auditTable(open, engine, table, options))) {
      yield { table: table.label, column: finding.declared.name, ...(await rewrite(db, table, finding, options)) };
    }
  }
}

async function rewrite(
  db: Connection,
  { name, label, columns }: ConvertedTable,
  { declared, problems, rows = 0, tally, type }: Finding,
  options: RewriteOptions,
): Promise<Counts | { failure: Failure }> {
  if (tally?.outdated === 0 && tally.unreadable === 0) return { rows, changed: 0 };
  // One side of a relation alone would no longer find the other, and no constraint need be there to say so.
  if (!tally?.outdated || declared.isShared || declared.codec.handler.columnType.isLinked) {
    const { message = '' } = problems.find(({ kind }) => kind !== 'type') ?? {};
    return { failure: { code: tally?.samples[0]?.code ?? 'UNSUPPORTED', message } };
  }
  const [column, { dryRun, lockTimeout }] = [declared.name, options];
  try {
    const pacing = pacingFor(options, { table: label, column });
    const { converter } = declared.codec;
    return await rewriteAs(db, { ...name, column, converter, dryRun, lockTimeout, ...pacing }, type);
  } catch (given) {
    // A trigger may print the whole row.
    const hasSecret = columns.some(({ codec }) => traitsOf(codec.converter).secrecy);
    const error = hasSecret ? withoutValues(given, declared.codec.location) : given;
    // The keys have been loaded by now, so a fault of the definition is this column's type.
    if (error instanceof ConversionError) return { failure: { code: error.code, message: problemWithPath(error) } };
    if (!REFUSED_BY_DATABASE.test(codeOf(error))) throw error;
    const message = `The database refused the new values: ${(error as Error).message}. Mend that, and run it again.`;
    return { failure: { code: 'UNSUPPORTED', message } };
  }
}
