import { ConversionError, problemWithPath, type ConversionErrorCode } from '../core/conversion-error.js';
import type { AnyConverter } from '../core/converter.js';
import { isUnreadable, unlessRefused } from '../core/refusals.js';
import { checkConverter } from '../core/traits.js';
import { batchSizeOf, checkOptions, SCAN_OPTIONS, type ScanOptions } from './options.js';
import { startProgress } from './progress.js';
import { withSession, type Db } from './session.js';
import { storedForm, updatedValue, type StoredForm } from './stored-form.js';
import { formatKey, type RowKey, type TableColumn } from './table-column.js';

/**
 * What `auditColumn` found.
 *
 * @example
 * if (audit.unreadable > 0) throw new Error(audit.summary);
 */
export interface Audit {
  /** NULLs count too. */
  readonly rows: number;
  readonly unreadable: number;
  /** Rows that read, but are not spelled as the converter writes today. */
  readonly outdated: number;
  /** The first ten unreadable rows. */
  readonly samples: readonly { readonly key: RowKey; readonly code: ConversionErrorCode; readonly cause: string }[];
  /** All of this as text. */
  readonly summary: string;
}

const MAX_SAMPLES = 10;

/**
 * Reads every value of a column, without fallbacks, and writes nothing.
 *
 * @example
 * const audit = await auditColumn(pool, { table: 'orders', column: 'status', converter: status });
 * console.log(audit.summary);
 */
export async function auditColumn(db: Db, options: ScanOptions & { readonly converter: AnyConverter }): Promise<Audit> {
  checkOptions(options, [...SCAN_OPTIONS, 'converter']);
  checkConverter(options.converter);
  return withSession(db, async (session, engine) => {
    const column = await engine.openColumn(session, options);
    const form = formFor(options.converter, column);
    const report = startProgress(options, options.onProgress ? await column.count() : 0);
    const found = { rows: 0, unreadable: 0, outdated: 0, samples: [] as Audit['samples'][number][] };
    for await (const rows of column.scan(batchSizeOf(options))) {
      for (const row of rows) {
        if (row.raw === null) continue;
        try {
          const reading = form.read(row.raw);
          // A value that reads but cannot be written back is not as the converter writes it either.
          if (unlessRefused(() => updatedValue(form, row.raw, reading) !== undefined, true)) found.outdated++;
        } catch (error) {
          if (!isUnreadable(error)) throw error;
          if (++found.unreadable > MAX_SAMPLES) continue;
          found.samples.push({ key: await column.keyOf(row), code: error.code, cause: problemWithPath(error) });
        }
      }
      report((found.rows += rows.length));
    }
    // Not enumerable, since it would repeat the rest in a log.
    return Object.defineProperty(found, 'summary', { value: summaryOf(found, options) }) as typeof found & Audit;
  });
}

/** A column whose type does not suit the converter yet can still be read, as text. */
function formFor(converter: AnyConverter, column: TableColumn): StoredForm {
  try {
    return storedForm(converter, column);
  } catch (error) {
    if (!(error instanceof ConversionError)) throw error;
    return storedForm(converter, { ...column, type: { name: 'text' } });
  }
}

function summaryOf({ rows, unreadable, outdated, samples }: Omit<Audit, 'summary'>, name: ScanOptions): string {
  return [
    `${name.table}.${name.column}: ${rows} rows, ${unreadable} unreadable, ${outdated} outdated.`,
    ...samples.map(({ key, cause }) => `  In ${formatKey(key)}: ${cause}`),
    ...(unreadable > samples.length ? [`  And ${unreadable - samples.length} more.`] : []),
  ].join('\n');
}
