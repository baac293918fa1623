import type { ErrorLocation } from '../core/conversion-error.js';
import type { Converter, Given } from '../core/converter.js';
import { checkWholeOption } from '../core/options.js';
import { refusal } from '../core/refusals.js';
import { quoteIdentifier } from '../dialects/quoting.js';

export interface TableName {
  /** As the database spells it, without quotes. */
  readonly table: string;
  /** A Postgres schema, or an attached SQLite database. */
  readonly schema?: string | undefined;
}

export interface ColumnName extends TableName {
  readonly column: string;
}

/**
 * How many rows a helper has been through.
 *
 * @example
 * const onProgress = ({ done, total }: Progress) => console.log(`${done} of ${total}`);
 */
export interface Progress {
  readonly done: number;
  readonly total: number;
}

export interface Pacing<Report = Progress> {
  /** Rows in memory at a time. The default is 2,000. */
  readonly batchSize?: number | undefined;
  /** Stops the work after the current batch. */
  readonly signal?: AbortSignal | undefined;
  /** If it returns a promise, the next batch waits for it. */
  readonly onProgress?: ((progress: Report) => unknown) | undefined;
}

export interface Writing {
  /** Reads, converts and counts, but writes and locks nothing. */
  readonly dryRun?: boolean | undefined;
  /** How many milliseconds to wait for a lock. On Postgres the session's setting holds by default. */
  readonly lockTimeout?: number | undefined;
}

export interface ScanOptions extends ColumnName, Pacing {}

export interface WriteOptions extends ScanOptions, Writing {}

export interface ConvertOptions<Model = unknown> extends WriteOptions {
  readonly from: Converter<Model>;
  readonly to: Converter<Given<Model>>;
  /** Keeps the column's type, for an entity that declares one. By default `to` picks it. */
  readonly keepType?: boolean | undefined;
}

/** `rows` counts NULLs too. `changed` counts the rows whose stored value is now another. */
export interface Counts {
  rows: number;
  changed: number;
}

export const PACING_OPTIONS = ['batchSize', 'signal', 'onProgress'];
export const WRITING_OPTIONS = ['dryRun', 'lockTimeout'];
export const SCAN_OPTIONS = ['table', 'column', 'schema', ...PACING_OPTIONS];
export const WRITE_OPTIONS = [...SCAN_OPTIONS, ...WRITING_OPTIONS];

export function checkOptions(options: Partial<ColumnName> & Pacing<never> & Writing, known: readonly string[]): void {
  // A misspelled dryRun must not start the real thing.
  const stranger = Object.keys(options).find((name) => !known.includes(name));
  if (stranger) throw refusal('INVALID_DEFINITION', stranger, `one of ${known.join(', ')}`, 'Correct the option.');
  for (const name of ['table', 'column'] as const) {
    if (!known.includes(name) || typeof options[name] === 'string') continue;
    throw refusal('INVALID_DEFINITION', options[name], `the ${name}'s name in the database`, 'Pass it as text.');
  }
  checkWholeOption('batchSize', batchSizeOf(options), 1, 1_000_000);
  checkWholeOption('lockTimeout', options.lockTimeout ?? 0, 0, 2 ** 31 - 1);
  options.signal?.throwIfAborted();
}

export function batchSizeOf({ batchSize = 2000 }: Pacing<never>): number {
  return batchSize;
}

export function qualified({ schema, table }: TableName): string {
  return (schema === undefined ? '' : `${quoteIdentifier(schema)}.`) + quoteIdentifier(table);
}

export function locationOf({ table, column }: TableName & Partial<ColumnName>): ErrorLocation {
  return { table, column };
}
