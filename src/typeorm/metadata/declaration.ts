import { getMetadataArgsStorage, type EntityMetadata } from 'typeorm';
import { relocated } from '../../core/conversion-error.js';
import type { AnyConverter } from '../../core/converter.js';

import { areAlike } from '../../core/format.js';
import { invalidDefinition } from '../../core/refusals.js';
import { markOf } from '../column-mark.js';
import type { Column } from '../internals.js';
import type { ConventionLookup } from './conventions.js';

/** How a column is to be converted. */
export interface Declaration {
  readonly converter: AnyConverter;
  /** The column type that the application chose, if it did. */
  readonly type: Column['type'] | undefined;
  readonly check: boolean;
}

const PRIMITIVE_TYPES: readonly unknown[] = [String, Number, Boolean, Date];

export function isEnumType(type: unknown): boolean {
  return type === 'enum' || type === 'simple-enum';
}

/** A foreign key is stored as the key that it points at. */
export function declarationOf(column: Column, byConvention: ConventionLookup): Declaration | undefined {
  if (!column.referencedColumn) return explicit(column) ?? conventional(column, byConvention);
  const own = explicit(column);
  const target = declarationOf(column.referencedColumn, byConvention);
  if (!target && !own) return undefined;
  if (!target || (own && !areAlike(own.converter, target.converter))) {
    throw invalidDefinition('Found a foreign key whose converter is not that of its target. Give both the same one.');
  }
  return { ...target, check: false };
}

function explicit(column: Column): Declaration | undefined {
  if (Array.isArray(column.transformer) && column.transformer.some(markOf)) {
    throw invalidDefinition('Found transformer() in a list of transformers. Compose them with converter() instead.');
  }
  const mark = markOf(column.transformer);
  if (!mark) return undefined;
  const { converter, options } = mark;
  if (options) return { converter, type: options.type as Declaration['type'], check: options.check };
  // Taking a transformer over must not change the table, so its type stays.
  const isSqlType = typeof column.type === 'string' || PRIMITIVE_TYPES.includes(column.type);
  return { converter, type: isSqlType ? column.type : undefined, check: false };
}

function conventional(column: Column, byConvention: ConventionLookup): Declaration | undefined {
  const converter = column.transformer ? undefined : byConvention(column);
  if (!converter) return undefined;
  // The type beside an `enum` option describes the members' own values, which the converter replaces.
  const keepsType = typeof column.type === 'string' && (!column.enum || isEnumType(column.type));
  return { converter, type: keepsType ? column.type : undefined, check: false };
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
