import { checkSortable } from '../../dialects/filters/checks.js';
import { codecOf } from '../conversion.js';
import type { Query } from '../query.js';

/** Refuses to order by ciphertext. An ordering is `alias.property`, or the alias of a selection. */
export function checkOrderings({ allOrderBys, selects, aliases }: Query): void {
  for (const key of Object.keys(allOrderBys)) {
    const selection = selects.find(({ aliasName }) => aliasName === key)?.selection ?? key;
    const [name, ...path] = selection.replaceAll('"', '').split('.');
    const alias = aliases.find((candidate) => candidate.name === name);
    // TypeORM itself orders a junction table by its keys.
    if (!alias?.hasMetadata || alias.metadata.isJunction) continue;
    const { metadata } = alias;
    const column =
      metadata.findColumnWithPropertyPath(path.join('.')) ?? metadata.findColumnWithDatabaseName(path.join('.'));
    const codec = codecOf(column);
    if (codec) checkSortable(codec);
  }
}
