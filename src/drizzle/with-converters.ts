import { refusal } from '../core/refusals.js';
import type { Dialect } from '../dialects/dialect.js';
import { isVersion1, kindOf, type Database } from './internals.js';
import { guardFilters } from './seams/filters.js';
import { castNestedColumns } from './seams/nested-reads.js';
import { guardObjectFilters } from './seams/object-filters.js';
import { castRelationalFields } from './seams/relational-fields.js';
import { selectUnparsed } from './seams/unparsed-results.js';
import { readSafeIntegers } from './seams/safe-integers.js';

// Registered, so that a second call is noticed from either module format.
const SET_UP = Symbol.for('orm-converters.drizzle.set-up');

/** The seams go on the db's dialect object, which its transactions share. */
export function setUp(candidate: object, dialect: Dialect): void {
  const db = candidate as Partial<Database> & { readonly $replicas?: readonly object[] };
  const expected = dialect.name === 'postgres' ? 'Pg' : 'SQLite';
  if (!kindOf(db?.dialect)?.startsWith(expected) || !db.session) {
    const advice = 'Pass what drizzle() returns, and import withConverters from the entry point of that database.';
    throw refusal('UNSUPPORTED', candidate, `a Drizzle db for ${dialect.name}`, advice);
  }
  for (const replica of db.$replicas ?? []) setUp(replica, dialect);
  const { dialect: sqlDialect } = db as Database;
  if (SET_UP in sqlDialect) return;

  guardFilters(sqlDialect);
  if (dialect.name === 'postgres') selectUnparsed(sqlDialect);
  if (isVersion1) {
    guardObjectFilters(sqlDialect);
    castRelationalFields(sqlDialect);
  } else {
    castNestedColumns(sqlDialect, dialect);
    readSafeIntegers(db as Database);
  }
  Object.defineProperty(sqlDialect, SET_UP, { value: true });
}
