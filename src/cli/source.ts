import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { isDrizzleTable } from '../drivers/orm-tables.js';
import { codeOf } from '../migrate/server-errors.js';
import type { Source } from '../migrate/source.js';
import { WrongCall } from './arguments.js';
import { isInstalled, loadModule } from './load.js';

interface DataSource {
  readonly entityMetadatas: readonly unknown[];
  readonly isInitialized: boolean;
  setOptions(options: object): unknown;
  initialize(): Promise<unknown>;
  destroy(): Promise<unknown>;
}

interface DrizzleDb {
  /** What `drizzle()` was given: a schema on 0.45, and relations on 1.0. */
  readonly _?: { readonly fullSchema?: object; readonly relations?: Record<string, { readonly table?: unknown }> };
}

type Starts = Map<DataSource, Promise<unknown>>;

const HANDS_OFF = { synchronize: false, dropSchema: false, migrationsRun: false, installExtensions: false };

/** Runs `work` on the DataSource, or the Drizzle db and tables, that a file exports. */
export async function withSourceIn<Result>(path: string, work: (source: Source) => Promise<Result>): Promise<Result> {
  const file = resolve(path);
  if (!existsSync(file)) throw new WrongCall(`Found no file ${file}. Give the module's path, with its extension.`);
  const starts = disarmTypeorm(file);
  const exported = await valuesIn(await loadModule(file)).catch(refusedStart);
  const [found, other] = exported.filter((value) => isDataSource(value) || isDrizzleDb(value));
  if (!found || other) {
    throw new WrongCall(
      `Found ${found ? 'more than one' : 'no'} DataSource or Drizzle db among the exports of ${file}. Export exactly one.`,
    );
  }
  if (!isDataSource(found))
    return work({ db: found, schema: [...exported, ...tablesKnownTo(found)].filter(isDrizzleTable) });

  found.setOptions(HANDS_OFF);
  await (starts.get(found) ?? (found.isInitialized ? undefined : found.initialize()))?.catch(refusedStart);
  try {
    return await work(found);
  } finally {
    await found.destroy().catch(() => undefined);
  }
}

/** The module may start its DataSource as it loads, before we could reach its options. */
function disarmTypeorm(file: string): Starts {
  const starts: Starts = new Map();
  if (!isInstalled('typeorm', file)) return starts;
  const { prototype } = (createRequire(file)('typeorm') as { DataSource: { prototype: DataSource } }).DataSource;
  const initialize = Reflect.get(prototype, 'initialize');
  const nothing = (): Promise<never[]> => Promise.resolve([]);
  Object.assign(prototype, {
    synchronize: nothing,
    dropDatabase: nothing,
    runMigrations: nothing,
    initialize(this: DataSource) {
      this.setOptions(HANDS_OFF);
      const start = starts.get(this) ?? initialize.call(this);
      starts.set(this, start);
      // If the module does not await a failure, our own attempt meets it again.
      start.finally(() => starts.delete(this)).catch(() => undefined);
      return start;
    },
  });
  return starts;
}

/** An error with a code is the network's or the database's. Any other is a fault of the entities or options. */
function refusedStart(error: unknown): never {
  throw codeOf(error)
    ? error
    : new WrongCall(`Could not start: ${error instanceof Error ? error.message : String(error)}`);
}

/** Every export, also inside `default`, a promise, or a plain object such as `schema`. */
async function valuesIn(exports: unknown, depth = 4, found = new Set<object>()): Promise<object[]> {
  const value: unknown = exports instanceof Promise ? await exports : exports;
  if (typeof value === 'object' && value !== null && !found.has(value)) {
    found.add(value);
    const prototype: unknown = Object.getPrototypeOf(value);
    const isHolder = !isDrizzleDb(value) && (prototype === null || prototype === Object.prototype);
    if (isHolder && depth > 0) for (const inner of Object.values(value)) await valuesIn(inner, depth - 1, found);
  }
  return [...found];
}

function isDataSource(value: object): value is DataSource {
  return 'entityMetadatas' in value && 'initialize' in value;
}

function isDrizzleDb(value: object): boolean {
  return 'session' in value && 'dialect' in value && 'select' in value;
}

function tablesKnownTo({ _: known }: DrizzleDb): unknown[] {
  return [
    ...(Object.values(known?.fullSchema ?? {}) as unknown[]),
    ...Object.values(known?.relations ?? {}).map(({ table }) => table),
  ];
}
