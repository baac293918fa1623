import { refusal } from '../core/refusals.js';
import { unknownInternals } from '../core/subclass.js';
import { driverOfDrizzle } from '../drivers/index.js';
import { kindOf, type Carries, type Database, type Flavor } from './chunks.js';
import { extendDialect, type Selections } from './hooks/dialect.js';
import { watch } from './hooks/holders.js';
import { keeperOf } from './hooks/keeper.js';
import { extendSession } from './hooks/session.js';

// Registered, so that a second call is noticed from either module format.
const WATCHED = Symbol.for('orm-converters.drizzle.watched');
const KEEPER = Symbol.for('orm-converters.drizzle.set-up');

type SqlDialect = object & { [KEEPER]?: () => object };

export function setUp(candidate: object, flavor: Flavor): void {
  const db = candidate as Partial<Database> | undefined;
  if (!db?.dialect || !db.session || !kindOf(db.dialect)?.startsWith(flavor.prefix)) {
    const advice = 'Pass what drizzle() returns, and import withConverters from the entry point of that database.';
    throw refusal('UNSUPPORTED', candidate, `a Drizzle db for ${flavor.dialect.name}`, advice);
  }
  if (db.$primary && !db.$replicas) throw unknownInternals('a db with replicas that it does not list');
  for (const other of [db.$primary ?? [], ...(db.$replicas ?? [])].flat()) setUp(other, flavor);
  if (Object.hasOwn(db, WATCHED)) return;

  const { session } = db;
  const driver = driverOfDrizzle(kindOf(session), session.client);
  const isCached = !!session.cache && kindOf(session.cache) !== 'NoopCache';
  const carries: Carries = (kind) => !isCached && !!driver?.carries?.(kind);
  const selections: Selections = new WeakMap();

  const adoptDialect = (dialect: SqlDialect): object => {
    if (!dialect[KEEPER]) {
      extendDialect(dialect, flavor, carries, selections);
      Object.defineProperty(dialect, KEEPER, { value: keeperOf(dialect) });
    }
    return (dialect[KEEPER] as () => object)();
  };
  const adoptSession = (given: object): object => {
    if (Object.hasOwn(given, WATCHED)) return given;
    extendSession(given, driver, selections, adoptDb);
    watch(given, ['dialect'], adoptDialect);
    return Object.defineProperty(given, WATCHED, { value: true });
  };
  const adoptDb = (given: object): void => {
    if (Object.hasOwn(given, WATCHED)) return;
    const own = given as Database;
    adoptDialect(own.dialect);
    adoptSession(own.session);
    watch(own, ['dialect', 'session'], (value, key) => (key === 'session' ? adoptSession(value) : adoptDialect(value)));
    Reflect.defineProperty(own, WATCHED, { value: true });
  };

  adoptDb(db);
  for (const builder of Object.values(db.query ?? {})) watch(builder, ['dialect'], adoptDialect);
}
