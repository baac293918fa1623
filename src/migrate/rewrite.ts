import { ConversionError } from '../core/conversion-error.js';
import type { AnyConverter } from '../core/converter.js';
import { isUnreadable } from '../core/refusals.js';
import { checkConverter } from '../core/traits.js';
import { checkNothingLost } from './losses.js';
import { batchSizeOf, checkOptions, WRITE_OPTIONS, type Counts, type WriteOptions } from './options.js';
import { startProgress } from './progress.js';
import { withSession, type Db } from './session.js';
import { storedForm, updatedValue, type StoredForm } from './stored-form.js';
import { formatKey, foundIn, type Change, type Row, type TableColumn } from './table-column.js';

// How often a batch is read again because the application wrote to it in between.
const MAX_ATTEMPTS = 10;

interface Batch {
  readonly rows: readonly Row[];
  readonly changes: readonly Change[];
  readonly failures: readonly { readonly row: Row; readonly error: ConversionError }[];
}

/**
 * Rewrites outdated rows in short batches while the application runs, and loses none of its writes. It can be stopped
 * and run again. Unreadable rows are left as they are, and make it fail once all others are done.
 *
 * @example
 * await rewriteColumn(pool, { table: 'users', column: 'ssn', converter: ssn }); // { rows: 1200, changed: 300 }
 */
export async function rewriteColumn(
  db: Db,
  options: WriteOptions & { readonly converter: AnyConverter },
): Promise<Counts> {
  checkOptions(options, [...WRITE_OPTIONS, 'converter']);
  checkConverter(options.converter);
  return withSession(db, async (session, engine) => {
    const column = await engine.openColumn(session, options);
    if (column.isKey) {
      const problem =
        'Found a key column, whose rows the application could not find while they change. Use convertColumn().';
      throw new ConversionError('UNSUPPORTED', problem, column.location);
    }
    return rewriteRows(column, storedForm(options.converter, column), options);
  });
}

async function rewriteRows(column: TableColumn, form: StoredForm, options: WriteOptions): Promise<Counts> {
  const report = startProgress(options, options.onProgress ? await column.count() : 0);
  const counts = { rows: 0, changed: 0 };
  let [failed, firstFailure] = [0, undefined as Batch['failures'][number] | undefined];
  let last: Row | undefined;
  let missed = 0;
  do {
    const batch = await rewriteBatch(column, form, last, options);
    counts.changed += batch.changed;
    missed += batch.missed;
    failed += batch.failures.length;
    firstFailure ??= batch.failures[0];
    last = batch.rows.at(-1);
    if (last) report((counts.rows += batch.rows.length));
    // SQLite's driver never yields, so the application would not get a turn.
    await new Promise((resume) => setImmediate(resume));
  } while (last);
  if (!firstFailure) {
    if (missed === 0) return counts;
    const problem = `Found rows that stay outdated: ${missed}. The application keeps writing the old format, or a trigger or policy skips updates. Mend that, and run it again.`;
    throw new ConversionError('UNSUPPORTED', problem, column.location);
  }
  const outcome = `Rows left like this one: ${failed}. Rows ${options.dryRun ? 'to rewrite' : 'rewritten'}: ${counts.changed}.`;
  throw foundIn(firstFailure.error, formatKey(await column.keyOf(firstFailure.row)), outcome);
}

/** Reads and writes the rows after `last`, and again while some write finds another value in its row. */
async function rewriteBatch(
  column: TableColumn,
  form: StoredForm,
  last: Row | undefined,
  options: WriteOptions,
): Promise<Batch & { changed: number; missed: number }> {
  let changed = 0;
  for (let attempt = 1; ; attempt++) {
    const batch = planned(await column.page(last, batchSizeOf(options)), form);
    const wanted = batch.changes.length;
    const written = options.dryRun || wanted === 0 ? wanted : await column.replace(batch.changes, options.lockTimeout);
    changed += written;
    if (written === wanted || attempt === MAX_ATTEMPTS) return { ...batch, changed, missed: wanted - written };
  }
}

function planned(rows: readonly Row[], form: StoredForm): Batch {
  const changes: Change[] = [];
  const failures: Batch['failures'][number][] = [];
  for (const row of rows) {
    if (row.raw === null) continue;
    try {
      const reading = form.read(row.raw);
      const value = updatedValue(form, row.raw, reading);
      if (value === undefined) continue;
      checkNothingLost(form, form, reading, value);
      changes.push({ row, value });
    } catch (error) {
      if (!isUnreadable(error)) throw error;
      failures.push({ row, error });
    }
  }
  return { rows, changes, failures };
}
