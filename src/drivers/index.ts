import { betterSqlite3 } from './better-sqlite3.js';
import type { Driver } from './driver.js';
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

export function driverOfDrizzle(sessionClass = ''): Driver | undefined {
  return DRIVERS.find(({ drizzle }) => drizzle.includes(sessionClass))?.driver;
}

export function driverOfClient(client: unknown): Driver | undefined {
  return Object(client) === client
    ? DRIVERS.find(({ driver }) => driver.isClient?.(client as object))?.driver
    : undefined;
}
