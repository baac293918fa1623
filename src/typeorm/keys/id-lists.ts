import type { EntityMetadata, ObjectLiteral } from 'typeorm';
import { hasConvertedColumn, keyCodecOf, type Entity } from '../conversion.js';
import { entityOf, type Query } from '../query.js';
import { toToken } from './tokens.js';

// SQLite refuses an expression that is more than 1,000 levels deep.
const GROUP_SIZE = 100;

export interface Clause {
  readonly type: string;
  readonly condition: unknown;
}

/** A list of ids, as in a bulk save, can become a chain of ORs that is one level deep for each id. */
export function isLongChain(clauses: readonly Clause[], { mainAlias }: Query): boolean {
  if (clauses.length <= GROUP_SIZE || !hasConvertedColumn(entityOf(mainAlias))) return false;
  return clauses.every(({ type }, index) => type === 'or' || index === 0);
}

export function grouped(clauses: readonly Clause[], sqlOf: (some: readonly Clause[]) => string): Clause[] {
  return Array.from({ length: Math.ceil(clauses.length / GROUP_SIZE) }, (_, index) => ({
    type: 'or',
    condition: `(${sqlOf(clauses.slice(index * GROUP_SIZE, (index + 1) * GROUP_SIZE))})`,
  }));
}

/** After an insert on SQLite, TypeORM selects the generated values by id, and pairs rows with entities by position. */
export function inRequestedOrder(query: Query, ids: readonly ObjectLiteral[] | undefined, rows: Entity[]): Entity[] {
  const metadata = entityOf(query.mainAlias);
  if (!ids || !query.options.includes('create-pojo') || !hasConvertedColumn(metadata)) return rows;
  const byId = new Map(rows.map((row) => [identityOf(metadata, row), row]));
  const ordered = ids.map((id) => byId.get(identityOf(metadata, id)));
  return ordered.every((row): row is Entity => !!row) ? ordered : rows;
}

function identityOf(metadata: EntityMetadata, row: ObjectLiteral): string {
  const parts = metadata.primaryColumns.map((column): unknown => {
    const [codec, value] = [keyCodecOf(column), column.getEntityValue(row) as unknown];
    if (codec) return toToken(codec, value);
    return typeof value === 'number' || typeof value === 'bigint' ? String(value) : value;
  });
  return JSON.stringify(parts);
}
