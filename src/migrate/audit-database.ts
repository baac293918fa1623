import { ConversionError, partsOf, problemWithPath } from '../core/conversion-error.js';
import { isUnreadable, unlessRefused } from '../core/refusals.js';
import type { ColumnType } from '../dialects/dialect.js';
import type { DeclaredColumn } from '../drivers/orm-tables.js';
import type { Engine } from './engines.js';
import { checkOptions, PACING_OPTIONS } from './options.js';
import { codeOf } from './server-errors.js';
import { withTables, type OpenTable } from './session.js';
import { openSource, pacingFor, type ConvertedTable, type DatabaseOptions, type Source } from './source.js';
import { updatedValue } from './stored-form.js';
import { formatKey, type Table } from './table.js';
import { readingForm, tallyRows, type Subject, type Tally } from './tally.js';

export interface Problem {
  readonly kind: 'missing' | 'type' | 'unreadable' | 'outdated';
  /** It ends with what to do. */
  readonly message: string;
}

export interface DatabaseAudit {
  readonly ok: boolean;
  /** Every converted column. `table` is `schema.table` where the ORM names a schema. */
  readonly columns: readonly {
    readonly table: string;
    readonly column: string;
    readonly problems: readonly Problem[];
  }[];
}

/** All that is known of one column after its table has been read. */
export interface Finding {
  readonly declared: DeclaredColumn;
  readonly problems: readonly Problem[];
  /** These two are left out if the rows could not be read. */
  readonly rows?: number;
  readonly tally?: Tally;
  /** The type by which its values are spelled, if not the real one. */
  readonly type?: ColumnType | undefined;
}

const [NO_PRIVILEGE, NOT_POPULATED] = ['42501', '55000'];

/**
 * Holds each converted column against the real one and its rows. It reads each table once, and writes nothing.
 *
 * @example
 * const { ok, columns } = await auditDatabase(dataSource); // for Drizzle, pass { db, schema }
 * if (!ok) console.error(columns.filter(({ problems }) => problems.length > 0));
 */
export async function auditDatabase(source: Source, options: DatabaseOptions = {}): Promise<DatabaseAudit> {
  checkOptions(options, ['tables', ...PACING_OPTIONS]);
  const { db, tables } = openSource(source, options.tables);
  const columns: DatabaseAudit['columns'][number][] = [];
  for (const table of tables) {
    const findings = await withTables(db, (open, engine) => auditTable(open, engine, table, options));
    columns.push(
      ...findings.map(({ declared, problems }) => ({ table: table.label, column: declared.name, problems })),
    );
  }
  return { ok: columns.every(({ problems }) => problems.length === 0), columns };
}

export async function auditTable(
  open: OpenTable,
  engine: Engine,
  converted: ConvertedTable,
  options: DatabaseOptions,
): Promise<Finding[]> {
  const forAll = (kind: Problem['kind'], message: string): Finding[] =>
    converted.columns.map((declared) => ({ declared, problems: [{ kind, message }] }));
  try {
    const table = await open(converted.name);
    if (table) return await auditColumns(table, engine, converted, options);
    return forAll(
      'missing',
      'Found no such table. Run your migrations. If it is a view, leave it out and audit the tables behind it.',
    );
  } catch (error) {
    // One table that cannot be read must not hide the state of the others.
    if (error instanceof ConversionError && error.code === 'UNSUPPORTED')
      return forAll('unreadable', partsOf(error).problem);
    if (codeOf(error) === NO_PRIVILEGE)
      return forAll('unreadable', 'Found that this role may not read the table. Grant it SELECT.');
    if (codeOf(error) === NOT_POPULATED)
      return forAll('unreadable', 'Found a materialized view that has not been filled. Refresh it.');
    throw error;
  }
}

async function auditColumns(
  table: Table,
  engine: Engine,
  { label, columns }: ConvertedTable,
  options: DatabaseOptions,
): Promise<Finding[]> {
  const subjects = columns.flatMap((declared) => {
    const column = table.column(declared.name);
    if (!column) return [];
    const typeProblem = engine.typeProblem(declared.codec, column);
    // Where a type is only a name, the application spells its values by the one that it declares.
    const type = engine.dialect.hasSizedTypes || typeProblem ? undefined : declared.codec.handler.columnType;
    const form = readingForm(declared.codec.converter, { ...column, type: type ?? column.type });
    return [{ declared, column, form, part: declared.part, type, typeProblem }];
  });
  const { rows, tallies } =
    subjects.length === 0
      ? { rows: 0, tallies: [] }
      : await tallyRows(table, subjects, pacingFor(options, { table: label }));

  const findings: Finding[] = [];
  for (const declared of columns) {
    const index = subjects.findIndex((subject) => subject.declared === declared);
    const [subject, tally] = [subjects[index], tallies[index]];
    if (!subject || !tally) {
      findings.push({
        declared,
        problems: [{ kind: 'missing', message: 'Found no such column. Run your migrations, or correct its name.' }],
      });
      continue;
    }
    const { type, typeProblem: message } = subject;
    const problems: Problem[] = [
      ...(message === undefined ? [] : [{ kind: 'type', message } as const]),
      ...rowProblems(tally, rows, remedyFor(declared, table.isKey(subject.column.name))),
      ...defaultProblems(subject, await table.defaultOf(subject.column)),
    ];
    findings.push({ declared, problems, rows, tally, type });
  }
  return findings;
}

function remedyFor({ codec, isShared }: DeclaredColumn, isKey: boolean): string {
  if (isShared)
    return 'Several entities store this column differently, so those rows may be theirs. Load and update the rest through their entity.';
  if (codec.handler.columnType.isLinked)
    return 'The column links two tables, so drop any foreign key, run convertColumn() on both sides, and create it again.';
  return isKey
    ? 'Run convertColumn(), since the column is a key.'
    : 'Run "orm-converters rewrite" or rewriteDatabase().';
}

function rowProblems({ unreadable, outdated, samples: [sample] }: Tally, rows: number, remedy: string): Problem[] {
  const problems: Problem[] = [];
  if (sample) {
    const message = `${unreadable} of ${rows} rows cannot be read. In ${formatKey(sample.key)}: ${sample.cause} Repair these rows, or let the converter read them.`;
    problems.push({ kind: 'unreadable', message });
  }
  if (outdated > 0) {
    const message = `${outdated} of ${rows} rows are in an older form or under an older key, and filters may miss them. ${remedy}`;
    problems.push({ kind: 'outdated', message });
  }
  return problems;
}

/** An old default goes on making old rows after a rewrite. */
function defaultProblems({ form }: Subject, raw: unknown): Problem[] {
  if (raw == null) return [];
  const remedy = 'Change the default in a migration.';
  try {
    const reading = form.read(raw);
    if (unlessRefused(() => updatedValue(form, raw, reading) === undefined, false)) return [];
    return [{ kind: 'outdated', message: `The column's default is in an older form or under an older key. ${remedy}` }];
  } catch (error) {
    if (!isUnreadable(error)) throw error;
    return [
      { kind: 'unreadable', message: `The column's default cannot be read. ${problemWithPath(error)} ${remedy}` },
    ];
  }
}
