import type { PostgresSession } from '../../drivers/driver.js';

/** One that is `undefined` is not set, but still put back afterwards. */
type Settings = Readonly<Record<string, string | number | undefined>>;

/** A local setting outlives its statement only inside a transaction. Trying a SAVEPOINT would log an error. */
export async function isInTransaction(session: PostgresSession): Promise<boolean> {
  await session.query("SELECT set_config('orm_converters.probe', 'open', true)");
  return (await settingOf(session, 'orm_converters.probe')) === 'open';
}

export async function settingOf(session: PostgresSession, name: string): Promise<string | undefined> {
  return (await session.query('SELECT current_setting($1::text, true) AS setting', [name]))[0]?.setting ?? undefined;
}

/** All or nothing. Inside the caller's transaction it uses a savepoint, so a failure leaves that usable. */
export async function atomically<Result>(
  session: PostgresSession,
  settings: Settings,
  work: () => Promise<Result>,
): Promise<Result> {
  if (await isInTransaction(session)) {
    const undo = ['ROLLBACK TO orm_converters', 'RELEASE orm_converters'];
    return between(session, ['SAVEPOINT orm_converters', 'RELEASE orm_converters', ...undo], async () => {
      const before: Record<string, string | undefined> = {};
      for (const name of Object.keys(settings)) before[name] = await settingOf(session, name);
      await apply(session, settings);
      const result = await work();
      await apply(session, before);
      return result;
    });
  }
  const inside = async (): Promise<Result> => {
    // Whatever the session's default, rows are to be read as they are once the lock is held.
    await session.query('SET TRANSACTION ISOLATION LEVEL READ COMMITTED');
    await apply(session, settings);
    return work();
  };
  return session.transaction ? session.transaction(inside) : between(session, ['BEGIN', 'COMMIT', 'ROLLBACK'], inside);
}

/** Keeps a transaction open while `items` are consumed. A pooler such as PgBouncer keeps a cursor for no longer. */
export async function* yieldingInTransaction<Item>(
  session: PostgresSession,
  items: AsyncIterable<Item>,
): AsyncIterable<Item> {
  let finish = (): void => undefined;
  let transaction: Promise<void> | undefined;
  await new Promise<void>((opened, failed) => {
    transaction = atomically(session, {}, () => new Promise((resolve) => ((finish = resolve), opened())));
    transaction.catch(failed);
  });
  let isComplete = false;
  try {
    yield* items;
    isComplete = true;
  } finally {
    finish();
    // It wrote nothing, and an earlier error is the one to report.
    await (isComplete ? transaction : transaction?.catch(() => undefined));
  }
}

async function between<Result>(
  session: PostgresSession,
  [begin, commit, ...undo]: readonly [string, string, ...string[]],
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    await session.query(begin);
    const result = await work();
    await session.query(commit);
    return result;
  } catch (error) {
    try {
      for (const sql of undo) await session.query(sql);
    } catch {
      session.discard?.();
    }
    throw error;
  }
}

async function apply(session: PostgresSession, settings: Settings): Promise<void> {
  for (const [name, value] of Object.entries(settings)) {
    if (value !== undefined) await session.query('SELECT set_config($1::text, $2::text, true)', [name, String(value)]);
  }
}
