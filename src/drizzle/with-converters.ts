import { refusal } from '../core/refusals.js';
import { kindOf, type Database, type Flavor } from './chunks.js';
import { extendDialect, type Selections } from './hooks/dialect.js';
import { extendSession } from './hooks/session.js';

// Registered, so that a second call is noticed from either module format.
const SET_UP = Symbol.for('orm-converters.drizzle.set-up');

export function setUp(candidate: object, flavor: Flavor): void {
  const db = candidate as Partial<Database> | undefined;
  if (!db?.dialect || !db.session || !kindOf(db.dialect)?.startsWith(flavor.prefix)) {
    const advice = 'Pass what drizzle() returns, and import withConverters from the entry point of that database.';
    throw refusal('UNSUPPORTED', candidate, `a Drizzle db for ${flavor.dialect.name}`, advice);
  }
  for (const replica of db.$replicas ?? []) setUp(replica, flavor);
  if (SET_UP in db.dialect) return;
  const selections: Selections = new WeakMap();
  extendDialect(db.dialect, flavor, selections);
  extendSession(db.session, selections);
  Object.defineProperty(db.dialect, SET_UP, { value: true });
}
