import type { EntityMetadata, ObjectLiteral, QueryBuilder } from 'typeorm';
import { reachesConverter } from './conversion.js';

/** All that a query builder has been told: its aliases, selections, orderings and options. */
export type Query = QueryBuilder<ObjectLiteral>['expressionMap'];

export function entityOf(alias: Query['mainAlias']): EntityMetadata | undefined {
  return alias?.hasMetadata ? alias.metadata : undefined;
}

export function canReachConverter({ aliases }: Query): boolean {
  return aliases.some((alias) => reachesConverter(entityOf(alias)));
}
