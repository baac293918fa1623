import type { ConversionErrorCode } from '../core/conversion-error.js';
import type { AnyConverter } from '../core/converter.js';
import { checkConverter } from '../core/traits.js';
import { checkOptions, SCAN_OPTIONS, type ScanOptions } from './options.js';
import { withTables, type Db } from './session.js';
import { columnOf, formatKey, notFound, type RowKey } from './table.js';
import { readingForm, tallyRows, type Tally } from './tally.js';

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
  return withTables(db, async (open) => {
    const table = await open(options);
    if (!table) throw notFound('table', options);
    const column = columnOf(table, options);
    const { rows, tallies } = await tallyRows(
      table,
      [{ column, form: readingForm(options.converter, column) }],
      options,
    );
    const { unreadable, outdated, samples } = tallies[0] as Tally;
    const found = { rows, unreadable, outdated, samples };
    // Not enumerable, since it would repeat the rest in a log.
    return Object.defineProperty(found, 'summary', { value: summaryOf(found, options) }) as typeof found & Audit;
  });
}

function summaryOf({ rows, unreadable, outdated, samples }: Omit<Audit, 'summary'>, name: ScanOptions): string {
  return [
    `${name.table}.${name.column}: ${rows} rows, ${unreadable} unreadable, ${outdated} outdated.`,
    ...samples.map(({ key, cause }) => `  In ${formatKey(key)}: ${cause}`),
    ...(unreadable > samples.length ? [`  And ${unreadable - samples.length} more.`] : []),
  ].join('\n');
}
