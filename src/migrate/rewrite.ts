import { ConversionError, type ConversionErrorCode } from '../core/conversion-error.js';
import type { AnyConverter } from '../core/converter.js';
import { childrenOf } from '../core/format.js';
import { isUnreadable } from '../core/refusals.js';
import { checkConverter, traitsOf } from '../core/traits.js';
import type { ColumnType } from '../dialects/dialect.js';
import { checkNothingLost } from './losses.js';
import { batchSizeOf, checkOptions, WRITE_OPTIONS, type Counts, type WriteOptions } from './options.js';
import { startProgress } from './progress.js';
import { withoutValues } from './server-errors.js';
import { withSession, type Db } from './session.js';
import { storedForm, updatedValue, type StoredForm } from './stored-form.js';
import { formatKey, foundIn, pagesOf, type Change, type Plan, type Row, type Writer } from './table.js';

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
  return rewriteAs(db, options);
}

/** Given a `type`, it spells values as for a column of that type. */
export function rewriteAs(
  db: Db,
  options: WriteOptions & { readonly converter: AnyConverter },
  type?: ColumnType,
): Promise<Counts> {
  const isSecret = !!traitsOf(options.converter).secrecy;
  return withSession(db, async (session, engine) => {
    const writer = await engine.openWriter(session, options, isSecret);
    if (writer.isKey) {
      throw unsupported(
        writer,
        'Found a key column, whose rows the application could not find while they change. Use convertColumn().',
      );
    }
    const form = storedForm(options.converter, { ...writer.column, type: type ?? writer.column.type });
    if (hasUntaggedCipher(options.converter)) await checkLegacyKey(writer, form, options);
    return rewriteRows(writer, form, options).catch((error: unknown) => {
      throw isSecret ? withoutValues(error, writer.column.location) : error;
    });
  });
}

async function rewriteRows(writer: Writer, form: StoredForm, options: WriteOptions): Promise<Counts> {
  const counts = { rows: 0, changed: 0 };
  let [failed, firstFailure] = [0, undefined as { row: Row; error: ConversionError } | undefined];
  const plan: Plan = (row) => {
    try {
      return newValueFor(row, form);
    } catch (error) {
      if (!isUnreadable(error)) throw error;
      failed++;
      firstFailure ??= { row, error };
      return undefined;
    }
  };

  const report = await startProgress(options, () => writer.table.count());
  let [missed, firstChange] = [0, undefined as Change | undefined];
  for await (const rows of pagesOf((after) => writer.page(after, batchSizeOf(options)))) {
    const changes = rows.map((row) => ({ row, value: plan(row) })).filter(({ value }) => value !== undefined);
    const contended = options.dryRun || changes.length === 0 ? [] : await writer.replace(changes);
    counts.changed += changes.length - contended.length;
    firstChange ??= changes.find((change) => !contended.includes(change));
    for (const { row } of contended) {
      options.signal?.throwIfAborted();
      const { written, skipped } = await writer.replaceLocked(row, plan);
      counts.changed += written;
      missed += skipped;
    }
    await report((counts.rows += rows.length));
  }

  if (!options.dryRun) {
    if (writer.isJoined && firstChange && (await writer.isUnchanged(firstChange.row))) {
      throw unsupported(
        writer,
        'Found that the transaction around the rewrite was rolled back. Run it again, outside any transaction.',
      );
    }
    await writer.forgetOldValues();
  }
  if (firstFailure) {
    const outcome = `Rows left like this one: ${failed}. Rows ${options.dryRun ? 'to rewrite' : 'rewritten'}: ${counts.changed}.`;
    throw foundIn(firstFailure.error, formatKey(await writer.table.keyOf(firstFailure.row)), outcome);
  }
  if (missed === 0) return counts;
  throw unsupported(
    writer,
    `Found rows that stay outdated: ${missed}. A trigger or policy skips or changes updates. Mend that, and run it again.`,
  );
}

function newValueFor({ values: [raw] }: Row, form: StoredForm): unknown {
  if (raw === null) return undefined;
  const reading = form.read(raw);
  const value = updatedValue(form, raw, reading);
  if (value !== undefined) checkNothingLost(form, form, reading, value);
  return value;
}

function hasUntaggedCipher(converter: AnyConverter): boolean {
  const { encryption, formats = [] } = traitsOf(converter).shape.layout ?? {};
  const inside = [...childrenOf(converter).values(), ...formats, ...(encryption ? [encryption.inner] : [])];
  return !!encryption?.readsUntagged || inside.some(hasUntaggedCipher);
}

// These come from values that the legacy cipher never saw.
const NOT_LEGACY: readonly ConversionErrorCode[] = ['NOT_ENCRYPTED', 'UNKNOWN_KEY', 'WRONG_KEY', 'WRONG_CONTEXT'];

/** Without a tag, a wrong key turns some values into readable garbage. Only the other rows can give that away. */
async function checkLegacyKey(writer: Writer, form: StoredForm, options: WriteOptions): Promise<void> {
  const report = await startProgress({ signal: options.signal }, () => 0);
  for await (const rows of pagesOf((after) => writer.page(after, batchSizeOf(options)))) {
    for (const row of rows) {
      try {
        if (row.values[0] !== null) form.read(row.values[0]);
      } catch (error) {
        if (isUnreadable(error) && NOT_LEGACY.includes(error.code)) continue;
        const outcome = 'Nothing was changed, since with a wrong legacy key the other rows could read as garbage.';
        throw foundIn(error, formatKey(await writer.table.keyOf(row)), outcome);
      }
    }
    await report(0);
  }
}

function unsupported({ column }: Writer, problem: string): ConversionError {
  return new ConversionError('UNSUPPORTED', problem, column.location);
}
