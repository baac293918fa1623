import { Column, type ColumnOptions, type ColumnType, type EntitySchemaColumnOptions } from 'typeorm';
import { ConversionError } from '../../core/conversion-error.js';
import type { AnyConverter, Converter, Given } from '../../core/converter.js';
import { checkConverter } from '../../core/traits.js';
import type { Spread } from '../../dialects/spread.js';
import { marked } from './column-mark.js';

type ConvertedOptions<Model, Options> = Omit<Options, 'type' | 'transformer' | 'default' | 'enum'> & {
  /** Leave it out, and the converter picks one for each database. `'enum'` makes a native Postgres enum. */
  readonly type?: ColumnType;
  /** Adds a CHECK that allows only the members of an enum or boolean converter. */
  readonly check?: boolean;
  /** A model value, or a function that returns SQL. */
  readonly default?: Model | null | (() => string);
};

type DeepReadonly<T> = T extends readonly (infer Item)[]
  ? readonly DeepReadonly<Item>[]
  : T extends ReadonlySet<infer Item>
    ? ReadonlySet<Item>
    : T extends Record<string, unknown>
      ? { readonly [Key in keyof T]: DeepReadonly<T[Key]> }
      : T;

type Fits<Property, Model> = [NonNullable<Model>] extends [Property]
  ? [NonNullable<Property>] extends [Model]
    ? true
    : [NonNullable<Property>] extends [DeepReadonly<Model>]
      ? true
      : false
  : false;

// A private property is no key of its class, so its type cannot be checked.
type PropertyCheck<Target, Key, Model> = Key extends keyof Target
  ? Fits<Target[Key], Model> extends true
    ? unknown
    : { 'the property must have the type of the converter': Model }
  : unknown;

export type ModelDecorator<Model> = <Target extends object, Key extends string | symbol>(
  target: Target,
  property: Key & PropertyCheck<Target, Key, Model>,
) => void;

// TypeORM rejects an unknown type at start-up and quotes it, which makes this the error message.
const NEEDS_SETUP = 'converted: call withConverters(dataSource) before initialize()';

/**
 * A column that is stored through a converter. The DataSource must go through `withConverters`.
 *
 * @example
 * class Order {
 *   @ConvertedColumn(status, { default: OrderStatus.Pending, check: true }) status!: OrderStatus;
 * }
 */
export function ConvertedColumn<Model>(
  converter: Converter<Model>,
  options: ConvertedOptions<readonly (Given<Model> | null)[], ColumnOptions> & { readonly array: true },
): ModelDecorator<Model[]> & ModelDecorator<(Model | null)[]>;
export function ConvertedColumn<Model>(
  converter: Converter<Model>,
  options?: ConvertedOptions<Given<Model>, ColumnOptions> & { readonly array?: false },
): ModelDecorator<Model>;
export function ConvertedColumn(
  converter: AnyConverter,
  options: ConvertedOptions<unknown, ColumnOptions> = {},
): PropertyDecorator {
  return Column(columnOptions(converter, options));
}

/**
 * The options of a converted column in an `EntitySchema`. The DataSource must go through `withConverters`.
 *
 * @example
 * const orders = new EntitySchema({
 *   name: 'order',
 *   columns: { id: converted(c.uuid(), { primary: true }), total: converted(money) },
 * });
 */
export function converted<Model>(
  converter: Converter<Model>,
  options?:
    | (ConvertedOptions<Given<Model>, EntitySchemaColumnOptions> & { readonly array?: false })
    | (ConvertedOptions<readonly (Given<Model> | null)[], EntitySchemaColumnOptions> & { readonly array: true }),
): EntitySchemaColumnOptions;
export function converted(
  converter: AnyConverter,
  options: ConvertedOptions<unknown, EntitySchemaColumnOptions> = {},
): EntitySchemaColumnOptions {
  return columnOptions(converter, options);
}

export function columnOptions<Options extends object>(
  converter: AnyConverter,
  { type, check = false, ...options }: Options & { readonly type?: ColumnType; readonly check?: boolean },
  spread?: Spread,
): Required<Pick<ColumnOptions, 'type' | 'transformer'>> {
  checkConverter(converter);
  // TypeORM does not validate the types of views and generated UUIDs, so those fail on first use.
  const refuse = (): never => {
    throw new ConversionError('SETUP_REQUIRED', `Found a column that is ${NEEDS_SETUP}.`);
  };
  const transformer = marked({ to: refuse, from: refuse }, { converter, options: { type, check }, spread });
  return { ...options, type: NEEDS_SETUP as ColumnType, transformer };
}
