import { sameBytes } from '../../core/base/bytes.js';
import { isBytes } from '../../core/built-in-objects.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { qualified, type WriteOptions } from '../options.js';
import { readerOf, type Row, type Writer } from '../table.js';
import { bindable } from './cells.js';
import { forgetOldValues, erasing } from './erasing.js';
import { pragmaOf, withPragmaOn } from './pragma.js';
import { run, tableOf, targetOf, type Target } from './table.js';
import { atomically, whenFree } from './transaction.js';

export function sqliteWriter(session: SqliteSession, options: WriteOptions, isSecret: boolean): Writer {
  const { layout, column, name, referencedBy } = targetOf(session, options);
  const isJoined = session.isInTransaction();
  const again = layout.again([column.name]);
  const currentOf = (row: Row): Row | undefined => run(session, again(row))[0];
  let statement: ReturnType<SqliteSession['prepare']> | undefined;
  let stampOfPage: string | undefined;

  const outside = <Result>(work: () => Result): Promise<Result> => whenFree(session, isJoined, options, work);
  const inTransaction = <Result>(work: () => Result): Promise<Result> => {
    const whole = (): Result => erasing(session, name.schema, isSecret, () => atomically(session, work));
    // SQLite leaves foreign keys unchecked unless it is asked, and a new spelling may have no parent.
    return outside(column.mayBeLinked ? () => withPragmaOn(session, 'foreign_keys', whole) : whole);
  };

  // Compared here and not in the statement, which the driver may log with its values.
  const holds = (row: Row): boolean => {
    const [now, before] = [currentOf(row)?.values[0], row.values[0]];
    return now === before || (isBytes(now) && isBytes(before) && sameBytes(now, before));
  };
  const update = (row: Row, value: unknown): boolean => {
    // OR ABORT, since a constraint's own ON CONFLICT REPLACE would delete a row.
    statement ??= session.prepare(
      `UPDATE OR ABORT ${qualified(name)} SET ${quoteIdentifier(column.name)} = ? WHERE ${layout.isRow}`,
    );
    return statement(bindable(value), ...row.locator) === 1;
  };
  // A trigger may skip the update, or put the old value back.
  const write = (row: Row, value: unknown): boolean => update(row, value) && !holds(row);

  return {
    table: tableOf(readerOf(session), layout),
    column,
    isJoined,
    isKey: layout.primaryKey.includes(column.name) || referencedBy.length > 0,
    page: (after, size) =>
      outside(() => {
        stampOfPage = stampOf(session, name);
        return run(session, layout.page([column.name], after, size));
      }),
    replace: (changes) =>
      inTransaction(() => {
        // If nothing else has written or will, no row need be read again.
        const isAlone = !isJoined && stampOf(session, name) === stampOfPage && !hasTrigger(session, name);
        return changes.filter(({ row, value }) => !(isAlone ? update(row, value) : holds(row) && write(row, value)));
      }),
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

/** It changes with each write on this connection and each commit on another, but not with a rollback. */
function stampOf(session: SqliteSession, { schema }: Target['name']): string {
  const versions = ['data_version', 'schema_version'].map((each) =>
    pragmaOf(session, `${quoteIdentifier(schema)}.${each}`),
  );
  return [...versions, Number(session.query('SELECT total_changes() AS count')[0]?.count)].join();
}

function hasTrigger({ query }: SqliteSession, { schema, table }: Target['name']): boolean {
  return [schema, 'temp'].some((each) => {
    const sql = `SELECT 1 FROM ${quoteIdentifier(each)}.sqlite_master WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE`;
    return query(sql, [table]).length > 0;
  });
}
