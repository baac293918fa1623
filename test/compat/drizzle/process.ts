// Runs the suite on one driver in Node or Bun, and prints the outcomes.
import { isDrizzle1 } from '../../support/drizzle-schema.js';
import { runSuite, type Connection } from './suite.js';

const [driver, url] = process.argv.slice(2) as [string, string];

const using =
  (dialect: Connection['dialect']) =>
  (module: any, client: any, ...has: Connection['has']): Connection => ({
    ...{ dialect, client, has },
    open: (options) => module.drizzle({ client, ...options }),
  });
const [onSqlite, onPostgres] = [using('sqlite'), using('postgres')];

/** What a request to a proxy, or its answer, makes of a value. */
const overTheWire = (value: unknown) => (value === undefined ? value : JSON.parse(JSON.stringify(value)));

async function pool() {
  const { default: pg } = await import('pg');
  return new pg.Pool({ connectionString: url });
}

const CONNECTIONS: Record<string, () => Promise<Connection>> = {
  async 'better-sqlite3'() {
    const { default: Database } = await import('better-sqlite3');
    return onSqlite(await import('drizzle-orm/better-sqlite3'), new Database(url), 'sync transaction', 'session');
  },
  async libsql() {
    const client = (await import('@libsql/client')).createClient({ url: `file:${url}` });
    await client.execute('pragma journal_mode = wal');
    return onSqlite(await import('drizzle-orm/libsql'), client, 'batch', 'cache', 'transaction');
  },
  async 'sql.js'() {
    const client = new (await (await import('sql.js')).default()).Database();
    const { drizzle } = await import('drizzle-orm/sql-js');
    return { ...onSqlite({}, client, 'sync transaction', 'session'), open: (options) => drizzle(client, options) };
  },
  async 'node:sqlite'() {
    const { DatabaseSync } = await import('node:sqlite');
    return onSqlite(
      await import('drizzle-orm/node-sqlite'),
      new DatabaseSync(':memory:'),
      'sync transaction',
      'session',
    );
  },
  async 'bun:sqlite'() {
    const { Database } = await import('bun:sqlite');
    return onSqlite(
      await import('drizzle-orm/bun-sqlite'),
      new Database(),
      'sync transaction',
      'session',
      'locked catalogue',
    );
  },
  // We know nothing of this driver.
  async 'bun-sql on SQLite'() {
    const client = new (await import('bun')).SQL('sqlite://:memory:', { safeIntegers: true });
    return { ...onSqlite(await import('drizzle-orm/bun-sql/sqlite'), client, 'transaction'), client: undefined };
  },
  async 'sqlite-proxy'() {
    const server = new (await import('better-sqlite3')).default(':memory:');
    const { drizzle }: any = await import('drizzle-orm/sqlite-proxy');
    const answer = (sql: string, params: unknown[], method: 'run' | 'get' | 'all' | 'values') => {
      const [statement, values] = [server.prepare(sql), overTheWire(params)];
      if (method === 'run') return (statement.run(values), []);
      return overTheWire(statement.raw()[method === 'get' ? 'get' : 'all'](values));
    };
    const each = (queries: any[]) => queries.map(({ sql, params, method }) => answer(sql, params, method));
    const executor = (method: any) => async (sql: string, params: unknown[]) => answer(sql, params, method);
    const callbacks = isDrizzle1
      ? [
          {
            all: executor('all'),
            get: executor('get'),
            run: executor('run'),
            batch: async (queries: any[]) => each(queries),
          },
        ]
      : [
          async (sql: string, params: unknown[], method: any) => ({ rows: answer(sql, params, method) }),
          async (queries: any[]) => each(queries).map((rows) => ({ rows })),
        ];
    return {
      dialect: 'sqlite',
      has: ['batch', 'cache', 'transaction'],
      open: (options) => drizzle(...callbacks, options),
    };
  },

  'node-postgres': async () =>
    onPostgres(await import('drizzle-orm/node-postgres'), await pool(), 'cache', 'transaction', 'session'),
  async 'postgres.js 3'() {
    const client = (await import('postgres-3')).default(url, { onnotice() {}, prepare: false });
    return onPostgres(await import('drizzle-orm/postgres-js'), client, 'cache', 'transaction', 'session');
  },
  async 'postgres.js 4'() {
    const client = (await import('postgres')).default(url, { onnotice() {}, prepare: false });
    return onPostgres(await import('drizzle-orm/postgres-js'), client, 'cache', 'transaction', 'session');
  },
  async PGlite() {
    const client = new (await import('@electric-sql/pglite')).PGlite();
    return onPostgres(await import('drizzle-orm/pglite'), client, 'cache', 'transaction', 'session');
  },
  async 'bun-sql'() {
    const client = new (await import('bun')).SQL(url);
    return onPostgres(await import('drizzle-orm/bun-sql'), client, 'cache', 'transaction', 'session');
  },
  async 'drizzle-orm/postgres'() {
    const module: any = await import('drizzle-orm/postgres');
    return onPostgres(module, module.drizzle(url).$client, 'batch', 'transaction', 'session', 'bulk');
  },
  async 'pg-proxy'() {
    const [server, { drizzle }] = [await pool(), await import('drizzle-orm/pg-proxy')];
    const callback = async (text: string, params: unknown[], method: string) => {
      const { rows } = await server.query({
        text,
        values: overTheWire(params),
        rowMode: method === 'all' ? 'array' : undefined,
      });
      return { rows: overTheWire(rows) };
    };
    return { dialect: 'postgres', has: ['cache'], open: (options) => drizzle(callback, options) };
  },
  async 'neon-http'() {
    const [server, { neon, neonConfig }] = [await pool(), await import('@neondatabase/serverless')];
    // As Neon's endpoint answers: every value as the server's text. No request leaves the process.
    const answer = async ({ query, params }: any) => {
      const types = { getTypeParser: () => String };
      const { rows, fields, command, rowCount } = await server.query({
        text: query,
        values: params,
        rowMode: 'array',
        types,
      });
      return { rows, fields, command, rowCount };
    };
    neonConfig.fetchFunction = async (_: string, { body }: any) => {
      const request = JSON.parse(body);
      try {
        const results = [];
        for (const query of request.queries ?? [request]) results.push(await answer(query));
        return Response.json(request.queries ? { results } : results[0]);
      } catch ({ message, code }: any) {
        return Response.json({ message, code }, { status: 400 });
      }
    };
    return onPostgres(await import('drizzle-orm/neon-http'), neon(url), 'batch', 'cache');
  },
};

const outcomes = await runSuite(await CONNECTIONS[driver]!());
process.stdout.write(JSON.stringify(outcomes), () => process.exit());
