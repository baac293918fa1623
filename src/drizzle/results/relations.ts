import { derive } from '../../core/derive.js';
import type { Meet } from '../filters/column-pairs.js';
import { tableFilter, type RelationalLevel } from '../filters/object-filters.js';

type Schema = RelationalLevel['schema'];
type Ends = readonly { readonly _: { readonly column: unknown } }[];

interface Relation {
  readonly targetTableName: string;
  readonly where: unknown;
  /** The filter was written for the other direction, and so is about this table. */
  readonly isFilterReversed?: boolean;
  readonly sourceColumns: Ends;
  readonly targetColumns: Ends;
  readonly through?: { readonly source: Ends; readonly target: Ends };
}

/**
 * Drizzle 1.0 turns a relation's definition into SQL by itself, with bare names. This gives a level a copy of the schema
 * whose relations take models in their filters, and refuse to join columns that store differently.
 */
export function relationChecker(meet: Meet): (level: RelationalLevel) => RelationalLevel {
  const copies = new WeakMap<Schema, Schema>();
  return (level) => {
    const { name } = level.tableConfig as { name?: string };
    let schema = copies.get(level.schema);
    if (!schema) {
      schema = copyOf(level.schema, meet);
      copies.set(level.schema, schema).set(schema, schema);
    }
    return { ...level, schema, tableConfig: schema[name ?? ''] ?? level.tableConfig };
  };
}

function copyOf(schema: Schema, meet: Meet): Schema {
  return mapValues(schema, (config) => ({
    ...config,
    relations: mapValues(config.relations, (given) => {
      const relation = given as Relation;
      return derive(relation, {
        // It is read when the relation is used, so one that is refused does not stop the others.
        get where() {
          checkJoin(relation, meet);
          return tableFilter(
            relation.where,
            relation.isFilterReversed ? config : schema[relation.targetTableName],
            schema,
          );
        },
      });
    }),
  }));
}

function checkJoin({ sourceColumns, targetColumns, through }: Relation, meet: Meet): void {
  const [near, far] = through
    ? [
        [...sourceColumns, ...targetColumns],
        [...through.source, ...through.target],
      ]
    : [sourceColumns, targetColumns];
  near.forEach((end, index) => meet(end._.column, far[index]?._.column, 'compared with'));
}

function mapValues<Value>(record: Partial<Record<string, Value>>, map: (value: Value) => Value): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value as Value)]));
}
