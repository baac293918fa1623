import { getMetadataArgsStorage, type EntityMetadata } from 'typeorm';
import { relocated } from '../../core/conversion-error.js';
import type { AnyConverter } from '../../core/converter.js';
import { areAlike } from '../../core/format.js';
import { invalidDefinition } from '../../core/refusals.js';
import type { Column } from '../conversion.js';
import { markOf } from './column-mark.js';
import type { ConventionLookup } from './conventions.js';

/** How a column is to be converted. */
export interface Declaration {
  readonly converter: AnyConverter;
  /** The column type that the application chose, if it did. */
  readonly type: Column['type'] | undefined;
  readonly check: boolean;
  /** Its options were not made by `converted`, so they may have been written for a plain column. */
  readonly mayBePlain?: boolean;
  /** The column whose options describe the type: for a foreign key, the key that it points at. */
  readonly source: Column;
}

const PRIMITIVE_TYPES: readonly unknown[] = [String, Number, Boolean, Date];

export function isEnumType(type: unknown): boolean {
  return type === 'enum' || type === 'simple-enum';
}

/** Gives each column's declaration. A foreign key is stored as the keys that it points at, through any number of others. */
export function declarations(
  columns: Iterable<Column>,
  byConvention: ConventionLookup,
): (column: Column) => Declaration | undefined {
  const copiesOf = copyFinder(columns);
  const targetsOf = (column: Column): Column[] => [
    ...copiesOf(column).flatMap((copy) => copy.referencedColumn ?? []),
    ...constrainedTo(column),
  ];
  const reachedFrom = (column: Column): Set<Column> => {
    const reached = new Set(targetsOf(column));
    for (const target of reached) for (const next of targetsOf(target)) reached.add(next);
    return reached;
  };
  const own = (column: Column): Declaration | undefined => explicit(column) ?? conventional(column, byConvention);

  return (column) => {
    const reached = [...reachedFrom(column)];
    if (reached.length === 0) return own(column);
    const ends = reached.filter((target) => targetsOf(target).length === 0);
    // Keys that only point at each other, as a tenant's id does, are declared by any one of them.
    const circle = ends.length > 0 ? [] : reached.filter((target) => reachedFrom(target).has(target));
    const [first, ...others] = ends.length > 0 ? ends.map(own) : [circle.map(own).find(Boolean)];
    const isAlike = (other: Declaration | undefined): boolean =>
      first && other ? areAlike(first.converter, other.converter) : first === other;
    if (!others.every(isAlike)) {
      throw invalidDefinition('Found a foreign key whose targets have different converters. Give them the same one.');
    }
    if (explicit(column) && !isAlike(explicit(column))) {
      throw invalidDefinition('Found a foreign key whose converter is not that of its target. Give both the same one.');
    }
    return first && { ...first, check: first.check && first.source === column };
  };
}

/** Finds a column and the copies that TypeORM made of it for further relations. */
function copyFinder(columns: Iterable<Column>): (column: Column) => Column[] {
  const byEntity = new Map<EntityMetadata, Column[]>();
  for (const column of columns) {
    if (column.referencedColumn)
      byEntity.set(column.entityMetadata, [...(byEntity.get(column.entityMetadata) ?? []), column]);
  }
  return ({ entityMetadata, databaseName, propertyName }) =>
    byEntity
      .get(entityMetadata)
      ?.filter((other) => other.databaseName === databaseName && other.propertyName === propertyName) ?? [];
}

/** Early versions of TypeORM 0.3 make no copies. The column notes only its last target, and the constraints have the rest. */
function constrainedTo(column: Column): Column[] {
  const keys = column.referencedColumn ? column.entityMetadata.foreignKeys : [];
  return keys.flatMap(({ columns, referencedColumns }) => referencedColumns[columns.indexOf(column)] ?? []);
}

function explicit(column: Column): Declaration | undefined {
  if (Array.isArray(column.transformer) && column.transformer.some(markOf)) {
    throw invalidDefinition('Found transformer() in a list of transformers. Compose them with converter() instead.');
  }
  const mark = markOf(column.transformer);
  if (!mark) return undefined;
  const { converter, options } = mark;
  if (options) return { converter, type: options.type as Declaration['type'], check: options.check, source: column };
  // Taking a transformer over must not change the table, so its type stays.
  const isSqlType = typeof column.type === 'string' || PRIMITIVE_TYPES.includes(column.type);
  return { converter, type: isSqlType ? column.type : undefined, check: false, source: column, mayBePlain: true };
}

function conventional(column: Column, byConvention: ConventionLookup): Declaration | undefined {
  const converter = column.transformer ? undefined : byConvention(column);
  if (!converter) return undefined;
  // The type beside an `enum` option describes the members' own values, which the converter replaces.
  const keepsType = typeof column.type === 'string' && (!column.enum || isEnumType(column.type));
  return { converter, type: keepsType ? column.type : undefined, check: false, source: column, mayBePlain: true };
}

/** In one table, TypeORM gives all subclasses the first one's column for a property name. */
export function checkSharedColumns({ tableType, target, columns, tableName }: EntityMetadata): void {
  if (tableType !== 'entity-child') return;
  for (const { propertyName, options } of getMetadataArgsStorage().columns.filter((args) => args.target === target)) {
    const shared = columns.find((column) => column.propertyPath === propertyName);
    const [own, used] = [markOf(options.transformer)?.converter, markOf(shared?.transformer)?.converter];
    if (!shared || own === used || (own && used && areAlike(own, used))) continue;
    const problem = 'Found subclasses that share this column with different converters. Give them one, or two columns.';
    throw relocated(invalidDefinition(problem), { table: tableName, column: shared.databaseName });
  }
}
