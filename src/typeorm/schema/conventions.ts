import { EntitySchema, getMetadataArgsStorage, type DataSource } from 'typeorm';
import { ConversionError } from '../../core/conversion-error.js';
import type { AnyConverter } from '../../core/converter.js';
import { refusal } from '../../core/refusals.js';
import { checkConverter, isConverter, traitsOf, type ClassOf } from '../../core/traits.js';
import type { Column } from '../conversion.js';

/**
 * A column, as a convention sees it.
 *
 * @example
 * const isCountry = ({ property }: ConventionColumn) => property.endsWith('Country');
 */
export interface ConventionColumn {
  /** The entity's class, or the name of an `EntitySchema` that has none. */
  readonly entity: ClassOf<unknown> | string;
  readonly property: string;
  /** The `type` option, or else the property's type from decorator metadata. */
  readonly type: unknown;
  /** The `enum` option, as it was written. */
  readonly enum: Readonly<Record<string, string | number>> | readonly string[] | undefined;
}

/**
 * A `valueObject` converter, which claims the columns of its class, or a function that picks a column's converter.
 *
 * @example
 * const enumsAsText: Convention = (column) => column.enum && c.enumAsString(column.enum);
 */
export type Convention = AnyConverter | ((column: ConventionColumn) => AnyConverter | undefined);

export type ConventionLookup = (column: Column) => AnyConverter | undefined;

/** The first match wins. */
export function conventionLookup(dataSource: DataSource, conventions: readonly Convention[]): ConventionLookup {
  const rules = conventions.map((convention) =>
    typeof convention === 'function' ? byFunction(dataSource, convention) : byClass(convention),
  );
  return (column) => {
    // TypeORM's own bookkeeping is not the application's to convert.
    if (column.isVirtual || column.isDiscriminator || column.isVersion || column.isTreeLevel) return undefined;
    if (column.isMaterializedPath || column.isNestedSetLeft || column.isNestedSetRight) return undefined;
    for (const rule of rules) {
      const converter = rule(column);
      if (converter) return converter;
    }
    return undefined;
  };
}

function byClass(converter: unknown): ConventionLookup {
  const modelClass = isConverter(converter) ? traitsOf(converter).model.modelClass : undefined;
  if (!modelClass) {
    const expected = 'a valueObject converter or a function as a convention';
    throw refusal('INVALID_DEFINITION', converter, expected, 'Pick its columns with (column) => converter.');
  }
  return (column) =>
    [column.type, designTypeOf(column)].includes(modelClass) ? (converter as AnyConverter) : undefined;
}

function byFunction(dataSource: DataSource, pick: Exclude<Convention, AnyConverter>): ConventionLookup {
  return (column) => {
    const converter = pick({
      entity: column.entityMetadata.target,
      property: column.propertyName,
      type: column.type,
      get enum() {
        return column.enum && enumOf(dataSource, column);
      },
    });
    if (converter) checkConverter(converter);
    return converter;
  };
}

function designTypeOf({ target, propertyName }: Column): unknown {
  const { getMetadata } = Reflect as { getMetadata?: (key: string, target: unknown, property: string) => unknown };
  return typeof target === 'function' ? getMetadata?.('design:type', target.prototype, propertyName) : undefined;
}

/** Column metadata keeps only an enum's values, so its names come from the definition. */
function enumOf(dataSource: DataSource, column: Column): ConventionColumn['enum'] {
  const { target, propertyName } = column;
  const entities = Object.values(dataSource.options.entities ?? []) as unknown[];
  const schemas = entities.flatMap((entity) => (entity instanceof EntitySchema ? withEmbedded(entity) : []));
  const declared =
    schemas.find(({ options }) => (options.target ?? options.name) === target)?.options.columns[propertyName] ??
    getMetadataArgsStorage().columns.find((args) => args.target === target && args.propertyName === propertyName)
      ?.options;
  if (declared?.enum) return declared.enum as ConventionColumn['enum'];
  if (column.enum?.every((value) => typeof value === 'string')) return column.enum;
  throw new ConversionError(
    'UNSUPPORTED',
    'Found a numeric enum in an EntitySchema that was loaded from a path, where its names cannot be seen. ' +
      'List the schema itself in entities, or use converted().',
  );
}

function withEmbedded(schema: EntitySchema): EntitySchema[] {
  const embeddeds = Object.values(schema.options.embeddeds ?? {});
  return [schema, ...embeddeds.flatMap((embedded) => (embedded ? withEmbedded(embedded.schema) : []))];
}
