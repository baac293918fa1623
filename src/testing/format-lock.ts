import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isPlainObject } from '../core/built-in-objects.js';
import { formatOf, type Format } from '../core/format.js';
import type { ColumnCodec } from '../dialects/column-codec.js';
import { convertedColumnsOf } from './converted-columns.js';
import { failure } from './failure.js';
import { breakingChanges } from './format-changes.js';

// Users commit these files, so every later release must read version 1.
const VERSION = 1;
const HOW_TO_UPDATE = 'run this once with UPDATE_FORMAT_LOCK=1, and commit the file.';

/**
 * Fails if a converted column could no longer read what it stored when `lockFile` was written. `source` is an
 * initialized DataSource, or an object of Drizzle tables. A missing file is written, except in CI. `update`, or
 * `UPDATE_FORMAT_LOCK=1` in the environment, writes it anew.
 *
 * @example
 * it('keeps stored formats', () => assertFormatsUnchanged(schema, 'formats.lock.json'));
 */
export function assertFormatsUnchanged(
  source: object,
  lockFile: string | URL,
  { update = process.env.UPDATE_FORMAT_LOCK === '1' }: { readonly update?: boolean } = {},
): void {
  const formats = new Map([...convertedColumnsOf(source)].map(([name, codec]) => [name, columnFormat(codec)]));
  const isMissing = !existsSync(lockFile);
  if (isMissing && !update && !['', '0', 'false'].includes(process.env.CI ?? '')) {
    throw failure(`${String(lockFile)} is missing, so nothing was checked. Outside CI, ${HOW_TO_UPDATE}`);
  }
  if (isMissing || update) {
    const columns = Object.fromEntries([...formats].sort(([a], [b]) => (a < b ? -1 : 1)));
    return writeFileSync(lockFile, `${JSON.stringify({ version: VERSION, columns }, null, 2)}\n`);
  }
  const problems = Object.entries(lockedFormats(lockFile)).flatMap(([name, before]) => {
    const now = formats.get(name);
    const changes = now
      ? breakingChanges(before, now)
      : ['it is gone, or has no converter. Check that its rows are migrated.'];
    return changes.map((change) => `  ${name}: ${change}`);
  });
  if (problems.length === 0) return;
  throw failure(
    [
      `Stored formats differ from ${String(lockFile)}:`,
      ...problems,
      `Once the migration is written, ${HOW_TO_UPDATE}`,
    ].join('\n'),
  );
}

/** An array column has one format on both databases, though SQLite's is JSON. */
function columnFormat({ converter, item }: ColumnCodec): Format {
  const format = formatOf(converter);
  return item ? { type: 'array', storage: 'json', inner: { ...format, optional: true } } : format;
}

function lockedFormats(lockFile: string | URL): Record<string, Format> {
  let lock: { version?: unknown; columns?: unknown } | null;
  try {
    lock = JSON.parse(readFileSync(lockFile, 'utf8').replace(/^\ufeff/, '')) as typeof lock;
  } catch (cause) {
    throw failure(`${String(lockFile)} is not readable as JSON. Restore it from version control.`, cause);
  }
  if (lock?.version === VERSION && isPlainObject(lock.columns)) return lock.columns as Record<string, Format>;
  throw failure(
    `${String(lockFile)} is no lock file of version ${VERSION}. Upgrade orm-converters, or restore the file.`,
  );
}
