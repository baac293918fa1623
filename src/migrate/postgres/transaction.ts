import type { PostgresSession } from '../../drivers/driver.js';

const NO_TRANSACTION = '25P01';

/** All or nothing. Inside the caller's transaction it uses a savepoint, so a failure leaves that usable. */
export async function atomically<Result>(
  session: PostgresSession,
  lockTimeout: number | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const isNested = await session.query('SAVEPOINT orm_converters').then(
    () => true,
    (error: unknown) => {
      if ((error as { code?: unknown }).code !== NO_TRANSACTION) throw error;
      return false;
    },
  );
  // Whatever the session's default, rows are to be read as they are once the lock is held.
  if (!isNested) await session.query('BEGIN ISOLATION LEVEL READ COMMITTED');
  try {
    const result = await withSetting(session, 'lock_timeout', lockTimeout, work);
    await session.query(isNested ? 'RELEASE orm_converters' : 'COMMIT');
    return result;
  } catch (error) {
    // If the connection is gone, the server has rolled back, and the first error is the one to report.
    for (const sql of isNested ? ['ROLLBACK TO orm_converters', 'RELEASE orm_converters'] : ['ROLLBACK']) {
      await session.query(sql).catch(() => undefined);
    }
    throw error;
  }
}

/** For the length of `work`, also if the transaction goes on after it. */
export async function withSetting<Result>(
  session: PostgresSession,
  name: string,
  value: number | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  if (value === undefined) return work();
  const set = (text: string): Promise<unknown> =>
    session.query('SELECT set_config($1::text, $2::text, true)', [name, text]);
  const [before] = await session.query('SELECT current_setting($1::text) AS setting', [name]);
  await set(String(value));
  const result = await work();
  await set(before?.setting ?? '0');
  return result;
}
