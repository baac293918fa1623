import type { SqliteSession } from '../../drivers/driver.js';

/** All or nothing. Inside the caller's transaction it uses a savepoint. */
export function atomically<Result>({ isInTransaction, query }: SqliteSession, work: () => Result): Result {
  const isNested = isInTransaction();
  query(isNested ? 'SAVEPOINT orm_converters' : 'BEGIN IMMEDIATE');
  try {
    const result = work();
    query(isNested ? 'RELEASE orm_converters' : 'COMMIT');
    return result;
  } catch (error) {
    // After some errors, such as a full disk, SQLite has rolled back by itself.
    const undo = isNested ? ['ROLLBACK TO orm_converters', 'RELEASE orm_converters'] : ['ROLLBACK'];
    if (isInTransaction()) for (const sql of undo) query(sql);
    throw error;
  }
}
