import type { SQL } from 'drizzle-orm';
import { override, unknownInternals } from '../../core/override.js';
import { exactStatement, type SqliteConnection, type SqliteStatement } from '../../dialects/sqlite/safe-integers.js';
import { codecOf, kindOf, type Database, type Query } from '../internals.js';
import type { BuildsRelations } from './nested-reads.js';

type Selection = readonly { readonly field: unknown }[];

interface Session {
  readonly client: SqliteConnection;
  prepareQuery(query: Query, fields: Selection | undefined, ...rest: unknown[]): { stmt?: Statement };
}

type Statement = SqliteStatement & { raw(): SqliteStatement };

/**
 * Reads all 64 bits of converted integers with better-sqlite3 on Drizzle 0.45, as 1.0 does by itself. With another
 * driver, a rounded value is refused.
 *
 * Rests on: the session's `prepareQuery` is told the selected fields, except by a relational query, and returns an
 * object that runs its `stmt`.
 */
export function readSafeIntegers(db: Database): void {
  if (kindOf(db.session) !== 'BetterSQLiteSession') return;
  const session = db.session as Session;
  const relationalSelections = new WeakMap<SQL | Query, Selection>();

  const relations = db.dialect as BuildsRelations;
  override(relations, 'buildRelationalQuery', (original) => (config) => {
    const query = original.call(relations, config);
    relationalSelections.set(query.sql, query.selection);
    return query;
  });

  const dialect = db.dialect as { sqlToQuery(tree: SQL, ...rest: unknown[]): Query };
  override(dialect, 'sqlToQuery', (original) => (tree, ...rest) => {
    const [query, selection] = [original.call(dialect, tree, ...rest), relationalSelections.get(tree)];
    if (selection) relationalSelections.set(query, selection);
    return query;
  });

  override(session, 'prepareQuery', (original) => (query, fields, ...rest) => {
    const prepared = original.call(session, query, fields, ...rest);
    const kinds = (fields ?? relationalSelections.get(query) ?? []).map(
      ({ field }) => codecOf(field)?.converter.storage.kind,
    );
    if (!kinds.includes('int64')) return prepared;
    const { stmt } = prepared;
    if (typeof stmt?.safeIntegers !== 'function') throw unknownInternals('a prepared query without its statement');
    const exact = exactStatement(session.client, stmt, (index) => kinds[Number(index)] === 'int64');
    prepared.stmt = { ...exact, raw: () => (stmt.raw(), exact) };
    return prepared;
  });
}
