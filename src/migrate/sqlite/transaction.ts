import type { SqliteSession } from '../../drivers/driver.js';
import type { WriteOptions } from '../options.js';
import { waitUntilFree } from '../shared-connection.js';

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

/** Runs `work` outside the application's transactions. Nothing is awaited between the last look and the work. */
export async function whenFree<Result>(
  session: SqliteSession,
  isJoined: boolean,
  options: WriteOptions,
  work: () => Result,
): Promise<Result> {
  while (!isJoined && session.isInTransaction()) await waitUntilFree(() => !session.isInTransaction(), options);
  return work();
}
