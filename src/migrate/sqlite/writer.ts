import { sameBytes } from '../../core/base/bytes.js';
import { isBytes } from '../../core/built-in-objects.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { qualified, type WriteOptions } from '../options.js';
import { waitUntilFree } from '../shared-connection.js';
import { readerOf, type Row, type Writer } from '../table.js';
import { bindable } from './cells.js';
import { forgetOldValues, erasing } from './erasing.js';
import { run, tableOf, targetOf } from './table.js';
import { atomically } from './transaction.js';

export function sqliteWriter(session: SqliteSession, options: WriteOptions, isSecret: boolean): Writer {
  const { layout, column, name, referencedBy } = targetOf(session, options);
  const isJoined = session.isInTransaction();
  const again = layout.again([column.name]);
  const currentOf = (row: Row): Row | undefined => run(session, again(row))[0];
  let update: ReturnType<SqliteSession['prepare']> | undefined;

  /** Nothing is awaited between the last look and the work, so the application cannot begin in between. */
  const whenFree = async <Result>(work: () => Result): Promise<Result> => {
    while (!isJoined && session.isInTransaction()) await waitUntilFree(() => !session.isInTransaction(), options);
    return work();
  };
  const inTransaction = <Result>(work: () => Result): Promise<Result> =>
    whenFree(() => erasing(session, name.schema, isSecret, () => atomically(session, work)));

  // Compared here and not in the statement, which the driver may log with its values.
  const holds = (row: Row, value: unknown): boolean => {
    const now = currentOf(row)?.values[0];
    return now === value || (isBytes(now) && isBytes(value) && sameBytes(now, value));
  };
  const write = (row: Row, value: unknown): boolean => {
    // OR ABORT, since a constraint's own ON CONFLICT REPLACE would delete a row.
    update ??= session.prepare(
      `UPDATE OR ABORT ${qualified(name)} SET ${quoteIdentifier(column.name)} = ? WHERE ${layout.isRow}`,
    );
    return update(bindable(value), ...row.locator) === 1;
  };

  return {
    table: tableOf(readerOf(session), layout),
    column,
    isJoined,
    isKey: layout.primaryKey.includes(column.name) || referencedBy.length > 0,
    page: (after, size) => whenFree(() => run(session, layout.page([column.name], after, size))),
    replace: (changes) =>
      inTransaction(() => changes.filter(({ row, value }) => !(holds(row, row.values[0]) && write(row, value)))),
    replaceLocked: (row, plan) =>
      inTransaction(() => {
        const current = currentOf(row);
        const value = current && plan(current);
        const written = Number(value !== undefined && write(row, value));
        return { written, skipped: Number(value !== undefined) - written };
      }),
    isUnchanged: (row) => whenFree(() => holds(row, row.values[0])),
    forgetOldValues: async () => (isSecret ? whenFree(() => forgetOldValues(session, name)) : undefined),
  };
}
