import { postgres } from '../dialects/postgres/index.js';
import { sqlite } from '../dialects/sqlite/index.js';
import { cellsOf } from './libsql.js';
import type { Cell, Driver } from './driver.js';

type Rows = Promise<readonly (readonly Cell[])[]>;

interface Session {
  /** Drizzle 1.0 added the codecs, and changed the arguments of `prepareQuery`. */
  readonly dialect: { readonly codecs?: unknown };
  prepareQuery(query: object, ...rest: unknown[]): Record<'execute' | 'all' | 'values', () => Rows>;
}

// Any driver, also one that we have never seen, can read through Drizzle's own session. That also keeps to the connection
// of a transaction. No query cache sees these statements.

export function sqliteThroughDrizzle(name: string): Driver<Session> {
  return {
    name,
    dialect: sqlite,
    async read(session, sql, params) {
      const rows = session.dialect.codecs
        ? session.prepareQuery({ sql, params }, 'arrays', false, 'all').all()
        : session.prepareQuery({ sql, params }, undefined, 'all', true).values();
      return (await rows).map(cellsOf);
    },
  };
}

export function postgresThroughDrizzle(name: string): Driver<Session> {
  return {
    name,
    dialect: postgres,
    read(session, sql, params) {
      const asLists = session.dialect.codecs ? ['arrays', false] : [undefined, undefined, true, (rows: Rows) => rows];
      return session.prepareQuery({ sql, params }, ...asLists).execute();
    },
  };
}
