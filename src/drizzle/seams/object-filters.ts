import { getTableColumns, type Table } from 'drizzle-orm';
import { isPlainObject } from '../../core/built-in-objects.js';
import { override } from '../../core/override.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { columnCodecOf, kindOf } from '../internals.js';

interface TableConfig {
  readonly table: Table;
  readonly relations: Partial<Record<string, { readonly targetTableName: string }>>;
}

type Schema = Partial<Record<string, TableConfig>>;

interface RelationalConfig {
  readonly schema: Schema;
  readonly tableConfig: TableConfig;
  readonly queryConfig?: true | { readonly where?: unknown };
}

const OPERATORS = new Set([
  ...[
    'eq',
    'ne',
    'gt',
    'gte',
    'lt',
    'lte',
    'in',
    'notIn',
    'like',
    'ilike',
    'notLike',
    'notIlike',
    'isNull',
    'isNotNull',
  ],
  ...['arrayContains', 'arrayContained', 'arrayOverlaps', 'AND', 'OR', 'NOT'],
]);

/**
 * Makes `where: { column: model }` an equality filter on Drizzle 1.0 when the model is an object.
 *
 * Rests on: the dialect builds each level of a relational query in `collectRelationalQuery`, and takes any object for
 * a list of operators. One with no enumerable property then filters nothing.
 */
export function guardObjectFilters(sqlDialect: object): void {
  const dialect = sqlDialect as { collectRelationalQuery(config: RelationalConfig, ...rest: unknown[]): unknown };
  override(dialect, 'collectRelationalQuery', (original) => (config, ...rest) => {
    const { schema, tableConfig, queryConfig } = config;
    if (queryConfig === true || !queryConfig?.where) return original.call(dialect, config, ...rest);
    const where = tableFilter(queryConfig.where, tableConfig, schema);
    return original.call(dialect, { ...config, queryConfig: { ...queryConfig, where } }, ...rest);
  });
}

function tableFilter(filter: unknown, config: TableConfig | undefined, schema: Schema): unknown {
  if (!config || typeof filter !== 'object' || filter === null) return filter;
  const columns = getTableColumns(config.table) as Record<string, unknown> | undefined;
  return mapFilter(
    filter,
    (nested) => tableFilter(nested, config, schema),
    (key, value) => {
      const codec = columnCodecOf(columns?.[key]);
      if (codec) return columnFilter(value, codec);
      const target = config.relations[key]?.targetTableName;
      return target === undefined ? value : tableFilter(value, schema[target], schema);
    },
  );
}

function columnFilter(filter: unknown, codec: ColumnCodec): unknown {
  if (typeof filter !== 'object' || filter === null || kindOf(filter)) return filter;
  const keys = Object.keys(filter);
  const isEmptyDocument = keys.length === 0 && codec.converter.storage.kind === 'json';
  if (!isPlainObject(filter) || isEmptyDocument || !keys.every((key) => OPERATORS.has(key))) return { eq: filter };
  return mapFilter(
    filter,
    (nested) => columnFilter(nested, codec),
    (_, operand) => operand,
  );
}

function mapFilter(
  filter: object,
  mapNested: (filter: unknown) => unknown,
  mapEntry: (key: string, value: unknown) => unknown,
): unknown {
  const entries = Object.entries(filter).map(([key, value]: [string, unknown]) => {
    if (key === 'NOT') return [key, mapNested(value)];
    return [key, (key === 'AND' || key === 'OR') && Array.isArray(value) ? value.map(mapNested) : mapEntry(key, value)];
  });
  return Object.fromEntries(entries);
}
