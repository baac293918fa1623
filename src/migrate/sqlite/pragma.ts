import type { SqliteSession } from '../../drivers/driver.js';

export function pragmaOf({ query }: SqliteSession, pragma: string): number {
  return Number(Object.values(query(`PRAGMA ${pragma}`)[0] ?? {})[0]);
}

/** Runs `work` with a setting of the connection turned on, and puts back what it was. */
export function withPragmaOn<Result>(session: SqliteSession, pragma: string, work: () => Result): Result {
  const before = ['OFF', 'ON', 'FAST'][pragmaOf(session, pragma)] ?? 'OFF';
  if (before === 'ON') return work();
  session.query(`PRAGMA ${pragma} = ON`);
  try {
    return work();
  } finally {
    session.query(`PRAGMA ${pragma} = ${before}`);
  }
}
