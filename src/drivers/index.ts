import { betterSqlite3 } from './better-sqlite3.js';
import { bunSql } from './bun-sql.js';
import { bunSqlite } from './bun-sqlite.js';
import { d1 } from './d1.js';
import type { Driver } from './driver.js';
import { drizzlePostgres } from './drizzle-postgres.js';
import { durableObject } from './durable-object.js';
import { libsql } from './libsql.js';
import { neonHttp } from './neon-http.js';
import { nodeSqlite } from './node-sqlite.js';
import { pg } from './pg.js';
import { pglite } from './pglite.js';
import { postgresJs } from './postgres-js.js';
import { sqlJs } from './sql-js.js';
import { sqlite3 } from './sqlite3.js';

interface Entry {
  readonly driver: Driver;
  /** The `type` option of a DataSource. */
  readonly typeorm?: string;
  /** The classes of Drizzle's sessions. */
  readonly drizzle: readonly string[];
}

// pg comes last, as it takes any client with a `query` for its own.
const DRIVERS: readonly Entry[] = [
  { driver: betterSqlite3, typeorm: 'better-sqlite3', drizzle: ['BetterSQLiteSession'] },
  { driver: sqlite3, typeorm: 'sqlite', drizzle: [] },
  { driver: sqlJs, typeorm: 'sqljs', drizzle: ['SQLJsSession'] },
  { driver: nodeSqlite, drizzle: ['NodeSQLiteSession', 'SQLJsSession'] },
  { driver: bunSqlite, drizzle: ['SQLiteBunSession'] },
  { driver: libsql, drizzle: ['LibSQLSession'] },
  { driver: d1, drizzle: ['SQLiteD1Session'] },
  { driver: durableObject, drizzle: ['SQLiteDOSession'] },
  { driver: bunSql, drizzle: ['BunSQLSession'] },
  { driver: drizzlePostgres, drizzle: ['PostgresSession'] },
  { driver: neonHttp, drizzle: ['NeonHttpSession'] },
  { driver: postgresJs, drizzle: ['PostgresJsSession'] },
  { driver: pglite, drizzle: ['PgliteSession'] },
  {
    driver: pg,
    typeorm: 'postgres',
    drizzle: ['NodePgSession', 'NeonSession', 'NetlifyDbWsSession', 'VercelPgSession'],
  },
];

export const TYPEORM_TYPES = DRIVERS.flatMap(({ typeorm }) => typeorm ?? []);

export function driverOfTypeorm(type: string | undefined): Driver | undefined {
  return DRIVERS.find(({ typeorm }) => type !== undefined && typeorm === type)?.driver;
}

/** Drizzle 1.0 gives the sessions of sql.js and node:sqlite one name, so the client decides between them. */
export function driverOfDrizzle(sessionClass: string | undefined, client: unknown): Driver | undefined {
  const drivers = DRIVERS.filter(({ drizzle }) => drizzle.includes(sessionClass ?? '')).map(({ driver }) => driver);
  return drivers.find((driver) => driver.isClient?.(Object(client) as object)) ?? drivers[0];
}

export function driverOfClient(client: unknown): Driver | undefined {
  return Object(client) === client
    ? DRIVERS.find(({ driver }) => driver.isClient?.(client as object))?.driver
    : undefined;
}
