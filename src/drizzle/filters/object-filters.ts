import { getTableColumns, type Table } from 'drizzle-orm';
import { isPlainObject } from '../../core/built-in-objects.js';
import { traitsOf } from '../../core/traits.js';
import { canWrite, columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { columnCodecOf, kindOf } from '../chunks.js';

interface TableConfig {
  readonly table: Table;
  readonly relations: Partial<Record<string, { readonly targetTableName: string }>>;
}

type Schema = Partial<Record<string, TableConfig>>;

export interface RelationalLevel {
  readonly nested?: boolean;
  readonly schema: Schema;
  readonly tableConfig: TableConfig;
  readonly queryConfig?: true | { readonly where?: unknown };
}

const OPERATORS = new Set(
  `eq ne gt gte lt lte in notIn like ilike notLike notIlike isNull isNotNull
  arrayContains arrayContained arrayOverlaps AND OR NOT`.split(/\s+/),
);

/**
 * Makes `where: { column: model }` an equality filter on Drizzle 1.0 when the model is an object. Drizzle takes any
 * object for a list of operators, and one with no enumerable property then filters nothing.
 */
export function withObjectFilters(level: RelationalLevel): RelationalLevel {
  const { schema, tableConfig, queryConfig } = level;
  if (queryConfig === true || !queryConfig?.where) return level;
  return { ...level, queryConfig: { ...queryConfig, where: tableFilter(queryConfig.where, tableConfig, schema) } };
}

export function tableFilter(filter: unknown, config: TableConfig | undefined, schema: Schema): unknown {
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
  if (isDocument(filter, codec)) return { eq: filter };
  return mapFilter(
    filter,
    (nested) => columnFilter(nested, codec),
    (_, operand) => operand,
  );
}

/**
 * Settles an object whose keys are all operator names. Plain JSON can hold any filter, so there Drizzle's meaning stands,
 * as it does for `{ eq }`, which is the way out.
 */
function isDocument(filter: Record<string, unknown>, codec: ColumnCodec): boolean {
  const isModel = (value: unknown): boolean => canWrite(codec, value);
  const { isPlainJson, fields } = traitsOf(codec.converter).shape;
  const keys = Object.keys(filter);
  if (isPlainJson || keys.some((key) => fields?.has(key) === false) || !isModel(filter)) return false;
  const fitsOperator = ([key, operand]: [string, unknown]): boolean => {
    if (key.startsWith('is')) return typeof operand === 'boolean';
    if (/^(?:in|notIn|AND|OR)$/.test(key)) return Array.isArray(operand) && operand.every(isPlainObject);
    return /like$/i.test(key) ? typeof operand === 'string' : isModel(operand);
  };
  if (!Object.entries(filter).every(fitsOperator)) return true;
  if (keys.join() === 'eq') return false;
  const problem =
    'Found an object that is both a document of this column and a filter. ' +
    'Write { eq: document } for the one, or use RAW for the other.';
  throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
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
