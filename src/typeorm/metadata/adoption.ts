import type { Driver, EntityMetadata } from 'typeorm';
import { relocated } from '../../core/conversion-error.js';
import { invalidDefinition } from '../../core/refusals.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import type { Dialect } from '../../dialects/dialect.js';
import { checkExpression, memberCheck } from '../../dialects/member-check.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import { markAdopted } from '../adopted.js';
import { markOf } from '../column-mark.js';
import type { Column, Seam } from '../internals.js';
import { applyColumnType, codecFor, locationOf } from './column-type.js';
import type { ConventionLookup } from './conventions.js';
import { checkSharedColumns, declarationOf, isEnumType } from './declaration.js';

interface Adoption {
  readonly dialect: Dialect;
  readonly driver: Driver;
  readonly byConvention: ConventionLookup;
  readonly seams: readonly Seam[];
}

/** Finds the converted columns of freshly built metadata, and takes them over. */
export function adoptColumns(entities: readonly EntityMetadata[], adoption: Adoption): void {
  const { dialect, driver, byConvention, seams } = adoption;
  // A column that two relations share is copied for the second, and that copy is in no entity's list.
  const columns = new Set(
    entities.flatMap(({ columns, relations }) => [...columns, ...relations.flatMap(({ joinColumns }) => joinColumns)]),
  );
  const referenced = new Set([...columns].map(({ referencedColumn }) => referencedColumn));

  for (const entity of entities) checkSharedColumns(entity);

  // Plan all before changing any, since a foreign key's plan reads its target as it was declared.
  const plans = [...columns].flatMap((column) =>
    naming(column, () => {
      const declaration = declarationOf(column, byConvention);
      return declaration ? [{ column, declaration, codec: codecFor(column, declaration, dialect, driver) }] : [];
    }),
  );

  for (const { column, declaration, codec } of plans) {
    naming(column, () => {
      const isKey = column.isPrimary || !!column.referencedColumn || referenced.has(column);
      const isOnlyPrimary = column.isPrimary && !column.entityMetadata.hasMultiplePrimaryKeys;
      if (isKey) checkCanBeKey(codec);
      if (column.isVersion)
        throw invalidDefinition('Found a converter on a version column, which TypeORM counts itself.');
      const isJsonArray = column.isArray && !codec.item;
      const spread = markOf(column.transformer)?.spread;
      applyColumnType(column, declaration, codec);
      markAdopted(column, { codec, isKey, isKeyTarget: isOnlyPrimary || referenced.has(column), spread });
      const standsInForEnum = isEnumType(declaration.type) && dialect.name === 'sqlite' && !column.referencedColumn;
      // A SQLite check cannot look inside the JSON that stands in for an array.
      const wantsCheck = (declaration.check && !isJsonArray) || (standsInForEnum && 'values' in codec.converter);
      if (wantsCheck) addCheck(column, codec);
      for (const seam of seams) seam.column?.(column, codec);
    });
  }
  for (const entity of entities) for (const seam of seams) seam.entity?.(entity);
}

function naming<Result>(column: Column, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw relocated(error, locationOf(column));
  }
}

function checkCanBeKey({ converter, queryable, item }: ColumnCodec): void {
  if (queryable === 'none' || converter.storage.kind === 'json' || item) {
    throw invalidDefinition(
      'Found a key that is a document or cannot be searched, expected a scalar. Add a surrogate.',
    );
  }
}

function addCheck(column: Column, codec: ColumnCodec): void {
  let table = column.entityMetadata;
  while (table.tableType === 'entity-child') table = table.parentEntityMetadata;
  const check = memberCheck(codec, table.tableName, column.databaseName, 'hashed');
  if (table.checks.some(({ name }) => name === check.name)) return;
  const expression = checkExpression(check, quoteIdentifier(column.databaseName));
  const metadata = {
    entityMetadata: table,
    name: check.name,
    givenName: check.name,
    expression,
    build: () => metadata,
  };
  table.checks.push(metadata);
}
