import { EntitySchema, getMetadataArgsStorage, type DataSource } from 'typeorm';
import { ConversionError, type ErrorLocation } from '../../core/conversion-error.js';
import type { AnyConverter } from '../../core/converter.js';
import { refusal } from '../../core/refusals.js';
import { checkConverter, isConverter, traitsOf, type ClassOf } from '../../core/traits.js';
import { locationOf, type Column } from '../conversion.js';
import type { State } from '../state.js';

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
export function conventionLookup(
  { dataSource, conventionClasses }: State,
  conventions: readonly Convention[],
): ConventionLookup {
  const rules = conventions.map((convention) =>
    typeof convention === 'function' ? byFunction(dataSource, convention) : byClass(convention),
  );
  const noteClass = (converter: AnyConverter): void => {
    const { modelClass } = traitsOf(converter).model;
    if (modelClass && modelClass.prototype !== Date.prototype) conventionClasses.add(modelClass.prototype);
  };
  conventions.filter(isConverter).forEach(noteClass);
  return (column) => {
    // TypeORM's own bookkeeping is not the application's to convert.
    if (column.isVirtual || column.isDiscriminator || column.isVersion || column.isTreeLevel) return undefined;
    if (column.isMaterializedPath || column.isNestedSetLeft || column.isNestedSetRight) return undefined;
    for (const rule of rules) {
      const converter = rule(column);
      if (converter) return (noteClass(converter), converter);
    }
    return undefined;
  };
}

/** A convention knows a column by its type, which decorator metadata often lacks. The value then shows what was missed. */
export function forPlainColumn({ conventionClasses }: State, value: unknown, column: Column): unknown {
  if (typeof value !== 'object' || conventionClasses.size === 0 || column.transformer) return value;
  for (const item of [value].flat()) checkNotOfConvention(conventionClasses, item, locationOf(column));
  return value;
}

export function checkNotOfConvention(classes: ReadonlySet<unknown>, value: unknown, location?: ErrorLocation): void {
  if (typeof value !== 'object' || value === null) return;
  for (const prototype of classes) {
    if (!Object.prototype.isPrototypeOf.call(prototype, value)) continue;
    const { name } = (prototype as object).constructor;
    const problem =
      `Found an instance of ${name} for a column that no convention has claimed, as its class cannot be seen. Declare the ` +
      `column with @ConvertedColumn(), or name the class: @Column({ type: ${name} as never }).`;
    throw new ConversionError('INVALID_DEFINITION', problem, location);
  }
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
      // A view's column has no type of its own.
      type: column.type ?? designTypeOf(column),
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
