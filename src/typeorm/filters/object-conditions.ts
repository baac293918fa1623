import { IsNull, type EntityMetadata } from 'typeorm';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import type { Spread } from '../../dialects/spread.js';
import { codecOf, spreadAt, type Entity } from '../conversion.js';
import { asIdMap, asRelationId } from '../keys/bare-keys.js';
import { holdsParts } from '../saving/spread-values.js';
import { Held } from '../saving/value-maps.js';
import type { State } from '../state.js';
import { columnFilter, SpreadFilter } from './column-filter.js';
import { isOperator } from './find-operators.js';

/** One level of the `where` of find options, with a ColumnFilter for each converted column. */
export function findFilters(given: unknown, metadata: EntityMetadata, prefix: string | undefined): unknown {
  const where = prefix ? given : asIdMap(metadata, given);
  if (typeof where !== 'object' || where === null || Array.isArray(where)) return where;
  const filters: Entity = {};
  for (const key in where)
    filters[key] = findFilter((where as Entity)[key], metadata, prefix ? `${prefix}.${key}` : key);
  return filters;
}

function findFilter(value: unknown, metadata: EntityMetadata, path: string): unknown {
  if (spreadAt(metadata, path)) return spreadFilter(value, metadata, path);
  const [column, relation] = [
    metadata.findColumnWithPropertyPathStrict(path),
    metadata.findRelationWithPropertyPath(path),
  ];
  // An operator on a relation filters its foreign key.
  if (relation?.isWithJoinColumn && isOperator(value)) return columnFilter(relation.joinColumns[0], value);
  return relation && !column ? asRelationId(relation, value) : columnFilter(column, value);
}

/** A builder's object condition, in a shape that TypeORM can walk by its keys. It reads the values through the columns. */
export function preparedCondition(state: State, given: unknown, metadata: EntityMetadata, prefix = ''): unknown {
  const where = prefix ? given : asIdMap(metadata, given);
  if (typeof where !== 'object' || where === null || Array.isArray(where) || isOperator(where)) return where;
  // A subscriber may pass a row that save() is comparing, for which a column gives another answer.
  let result = state.reloadedRows.has(where) ? { ...where } : (where as Entity);
  for (const [key, value] of Object.entries(result)) {
    const changed = preparedValue(state, value, metadata, prefix + key);
    if (changed !== value) result = { ...result, [key]: changed };
  }
  return result;
}

function preparedValue(state: State, value: unknown, metadata: EntityMetadata, path: string): unknown {
  if (spreadAt(metadata, path)) return spreadFilter(value, metadata, path);
  if (typeof value !== 'object' || value === null) return value;
  if (metadata.findEmbeddedWithPropertyPath(path)) return preparedCondition(state, value, metadata, `${path}.`);
  const target = metadata.findRelationWithPropertyPath(path)?.inverseEntityMetadata;
  if (!target) return value;
  // TypeORM looks no further into a related entity that has its key.
  if (!target.primaryColumns.every((column) => column.getEntityValue(value)))
    return preparedCondition(state, value, target);
  return state.reloadedRows.has(value) ? { ...value } : value;
}

function spreadFilter(value: unknown, metadata: EntityMetadata, path: string): unknown {
  if (value === undefined || holdsParts(value)) return value;
  const spread = spreadAt(metadata, path) as Spread;
  const codecAt = (key: string): ColumnCodec =>
    codecOf(metadata.findColumnWithPropertyPathStrict(`${path}.${key}`)) as ColumnCodec;
  return { [spread.fields[0]?.key ?? '']: new Held(new SpreadFilter(spread, codecAt, value ?? IsNull())) };
}
