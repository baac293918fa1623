import { sameBytes } from '../../core/base/bytes.js';
import { isBytes } from '../../core/built-in-objects.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { qualified, type WriteOptions } from '../options.js';
import { readerOf, type Row, type Writer } from '../table.js';
import { bindable } from './cells.js';
import { forgetOldValues, erasing } from './erasing.js';
import { run, tableOf, targetOf } from './table.js';
import { atomically, whenFree } from './transaction.js';

export function sqliteWriter(session: SqliteSession, options: WriteOptions, isSecret: boolean): Writer {
  const { layout, column, name, referencedBy } = targetOf(session, options);
  const isJoined = session.isInTransaction();
  const again = layout.again([column.name]);
  const currentOf = (row: Row): Row | undefined => run(session, again(row))[0];
  let update: ReturnType<SqliteSession['prepare']> | undefined;

  const outside = <Result>(work: () => Result): Promise<Result> => whenFree(session, isJoined, options, work);
  const inTransaction = <Result>(work: () => Result): Promise<Result> =>
    outside(() => erasing(session, name.schema, isSecret, () => atomically(session, work)));

  // Compared here and not in the statement, which the driver may log with its values.
  const holds = (row: Row): boolean => {
    const [now, before] = [currentOf(row)?.values[0], row.values[0]];
    return now === before || (isBytes(now) && isBytes(before) && sameBytes(now, before));
  };
  const write = (row: Row, value: unknown): boolean => {
    // OR ABORT, since a constraint's own ON CONFLICT REPLACE would delete a row.
    update ??= session.prepare(
      `UPDATE OR ABORT ${qualified(name)} SET ${quoteIdentifier(column.name)} = ? WHERE ${layout.isRow}`,
    );
    // A trigger may skip the update, or put the old value back.
    return update(bindable(value), ...row.locator) === 1 && !holds(row);
  };

  return {
    table: tableOf(readerOf(session), layout),
    column,
    isJoined,
    isKey: layout.primaryKey.includes(column.name) || referencedBy.length > 0,
    page: (after, size) => outside(() => run(session, layout.page([column.name], after, size))),
    replace: (changes) => inTransaction(() => changes.filter(({ row, value }) => !(holds(row) && write(row, value)))),
    replaceLocked: (row, plan) =>
      inTransaction(() => {
        const current = currentOf(row);
        const value = current && plan(current);
        const written = Number(!!current && value !== undefined && write(current, value));
        return { written, skipped: Number(value !== undefined) - written };
      }),
    isUnchanged: (row) => outside(() => holds(row)),
    forgetOldValues: async () => (isSecret ? outside(() => forgetOldValues(session, name)) : undefined),
  };
}
