import type { Driver } from 'typeorm';
import { nullable } from '../../core/documents/absent.js';
import { array } from '../../core/documents/array.js';
import { invalidDefinition } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { codecWith, columnCodec, type ColumnCodec } from '../../dialects/column-codec.js';
import type { ColumnType, Dialect } from '../../dialects/dialect.js';
import { storedMembers } from '../../dialects/member-check.js';
import { arrayCodec } from '../../dialects/postgres/arrays.js';
import { locationOf, type Column } from '../conversion.js';
import type { State } from '../state.js';
import { isEnumType, type Declaration } from './declaration.js';
import { applyOwnType, ownTypeOf } from './own-types.js';
import { forEitherTable } from './simple-enums.js';

export function codecFor(column: Column, declaration: Declaration, state: State, isLinked: boolean): ColumnCodec {
  const { dialect } = state.driver;
  const { converter } = declaration;
  // SQLite has no arrays, but one entity class may serve both databases.
  if (column.isArray && !dialect.hasArrays) {
    return columnCodec(array(nullable(converter)), dialect, locationOf(column));
  }
  const declared = declaredType(declaration, dialect, state.dataSource.driver);
  const codec = columnCodec(converter, dialect, locationOf(column), { ...declared, isLinked });
  if (isEnumType(declaration.type) && !dialect.hasEnumTypes)
    return codecWith(converter, dialect, codec.location, forEitherTable(converter, codec.handler, dialect));
  return column.isArray ? arrayCodec(codec) : codec;
}

/** Gives the column metadata the type that its codec reads and writes. */
export function applyColumnType(
  column: Column,
  { type, source }: Declaration,
  codec: ColumnCodec,
  driver: Driver,
): void {
  const ownType = ownTypeOf(codec);
  if (ownType) return applyOwnType(column, codec, ownType, driver);
  const { name, length, precision, scale } = codec.handler.columnType;
  const isNativeEnum = name === 'enum';
  const keepsType = type !== undefined && !isEnumType(type) && type !== 'simple-json' && type !== 'simple-array';
  Object.assign(column, {
    type: keepsType && column.isArray === !!codec.item ? type : name,
    length: length?.toString() ?? '',
    precision,
    scale,
    isArray: !!codec.item,
    enum: isNativeEnum ? storedMembers(codec).map(String) : undefined,
    enumName: isNativeEnum ? source.enumName : undefined,
  });
}

function declaredType(declaration: Declaration, dialect: Dialect, driver: Driver): ColumnType {
  const { source: column } = declaration;
  const { storage } = declaration.converter;
  const natural = dialect.handlerFor(storage).columnType;
  const isGeneratedUuid = column.generationStrategy === 'uuid';
  if (isGeneratedUuid && storage.kind !== 'uuid' && storage.kind !== 'text') {
    throw invalidDefinition('Found a generated UUID that is not stored as one. Generate it in the application.');
  }
  const type = declaration.type ?? (isGeneratedUuid ? (dialect.uuidType as Column['type']) : undefined);
  if (
    type === 'simple-array' &&
    !traitsOf(declaration.converter).shape.layout?.name.match(/^(?:delimited|withLegacy|encrypted)$/)
  ) {
    throw invalidDefinition(
      "Found the type 'simple-array'. Use delimited(…, { separator: ',', trim: false }) for such a list.",
    );
  }
  if (isEnumType(type)) return dialect.hasEnumTypes ? { name: 'enum' } : natural;

  const length = column.length ? Number(column.length) : undefined;
  const precision = column.precision ?? undefined;
  const { scale } = column;
  const isOwnType = storage.sqlType !== undefined;
  if (type !== undefined || (isOwnType && dialect.hasSizedTypes)) {
    const given = type === undefined ? natural : dialect.parseType(driver.normalizeType({ type }));
    // The type 'vector' beside sqlType('vector(3)') does not take the size away.
    const named = isOwnType && given.name === natural.name ? { ...natural, ...given } : given;
    const { spatialFeatureType: shape, srid } = column;
    return {
      ...named,
      modifiers: shape ? [shape, ...(srid ? [String(srid)] : [])] : named.modifiers,
      length: length ?? named.length,
      precision: precision ?? named.precision,
      scale: scale ?? named.scale,
    };
  }
  if (isOwnType) return natural;
  if (length !== undefined && storage.kind === 'text') return { name: 'varchar', length };
  // Sizes without a type describe the Postgres column.
  if (!dialect.hasSizedTypes) return natural;
  return { ...natural, precision: precision ?? natural.precision, scale: scale ?? natural.scale };
}
