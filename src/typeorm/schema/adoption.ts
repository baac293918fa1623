import type { EntityMetadata } from 'typeorm';
import { relocated } from '../../core/conversion-error.js';
import { invalidDefinition } from '../../core/refusals.js';
import { CODEC, type ColumnCodec } from '../../dialects/column-codec.js';
import { checkExpression, memberCheck } from '../../dialects/member-check.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import { SPREAD_PART } from '../../dialects/spread.js';
import { CONVERSION, locationOf, markReach, type Column, type Conversion } from '../conversion.js';
import { indexClasses } from '../filters/parameters.js';
import { onlySeemsNullable } from '../saving/null-advice.js';
import { checkCanBeVersion } from '../saving/versions.js';
import { Tables } from '../sql-text/tables.js';
import type { State } from '../state.js';
import { markOf } from './column-mark.js';
import { applyColumnType, codecFor } from './column-type.js';
import type { ConventionLookup } from './conventions.js';
import { applyDateDefault } from './date-columns.js';
import { checkSharedColumns, declarations, isEnumType, type Declaration } from './declaration.js';
import { applyModelDefault } from './defaults.js';

/** Finds the converted columns of freshly built metadata, gives each its type and its codec, and returns them. */
export function adoptColumns(
  entities: readonly EntityMetadata[],
  state: State,
  byConvention: ConventionLookup,
): Column[] {
  // A column that two relations share is copied for the second, and that copy is in no entity's list.
  const columns = new Set(
    entities.flatMap(({ columns, relations }) => [...columns, ...relations.flatMap(({ joinColumns }) => joinColumns)]),
  );
  const referenced = new Set([...columns].map(({ referencedColumn }) => referencedColumn));
  const declarationOf = declarations(columns, byConvention);
  for (const entity of entities) checkSharedColumns(entity);

  // Plan all before changing any, since a foreign key's plan reads its target as it was declared.
  const plans = [...columns].flatMap((column) =>
    naming(column, () => {
      const declaration = declarationOf(column);
      const isLinked = referenced.has(column) || !!column.referencedColumn;
      return declaration ? [{ column, declaration, codec: codecFor(column, declaration, state, isLinked) }] : [];
    }),
  );
  for (const { column, declaration, codec } of plans) {
    naming(column, () => adopt(column, declaration, codec, referenced.has(column), state));
  }
  const adopted = plans.map(({ column }) => column);
  markReach(entities);
  indexClasses(state, adopted);
  state.seemingNullable = adopted.filter(onlySeemsNullable);
  state.tables = new Tables(entities, state.driver.dialect);
  return adopted;
}

function adopt(
  column: Column,
  declaration: Declaration,
  codec: ColumnCodec,
  isReferenced: boolean,
  state: State,
): void {
  const isKey = column.isPrimary || !!column.referencedColumn || isReferenced;
  const isKeyTarget = isReferenced || (column.isPrimary && !column.entityMetadata.hasMultiplePrimaryKeys);
  if (isKey) checkCanBeKey(codec);
  if (column.isVersion) checkCanBeVersion(codec);
  if (wantsCheck(column, declaration, codec)) addCheck(column, codec);
  applyColumnType(column, declaration, codec, state.dataSource.driver);
  const modelDefault = applyModelDefault(column, codec, declaration.mayBePlain);
  const takesClock = applyDateDefault(column, codec);
  const conversion: Conversion = {
    codec,
    isKey,
    isKeyTarget,
    spread: markOf(column.transformer)?.spread,
    modelDefault,
    takesClock,
  };
  const part = conversion.spread && {
    spread: conversion.spread,
    key: column.propertyName,
    owner: column.embeddedMetadata,
  };
  Object.assign(column, { [CONVERSION]: conversion, [CODEC]: codec, [SPREAD_PART]: part });
}

function wantsCheck(column: Column, { check, type }: Declaration, codec: ColumnCodec): boolean {
  // A check cannot look inside the JSON that stands in for an array.
  if (column.isArray && !codec.item) return false;
  const standsInForEnum = isEnumType(type) && !codec.dialect.hasEnumTypes && !column.referencedColumn;
  return check || (standsInForEnum && 'values' in codec.converter);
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
  const expression = codec.dialect.unambiguous(checkExpression(check, quoteIdentifier(column.databaseName)));
  const metadata = {
    entityMetadata: table,
    name: check.name,
    givenName: check.name,
    expression,
    build: () => metadata,
  };
  table.checks.push(metadata);
}
