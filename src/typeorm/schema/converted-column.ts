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

type ArrayDecorator<Model> = ModelDecorator<Model[]> & ModelDecorator<(Model | null)[]>;

type DefaultOf<Model, IsArray> = IsArray extends true ? readonly (Given<Model> | null)[] : Given<Model>;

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
export function ConvertedColumn<Model, IsArray extends boolean = false>(
  converter: Converter<Model>,
  options?: ConvertedOptions<DefaultOf<Model, IsArray>, ColumnOptions> & { readonly array?: IsArray },
): IsArray extends true ? ArrayDecorator<Model> : ModelDecorator<Model>;
// For a call that names its Model. No other has the right number of arguments, so no error message mentions this one.
export function ConvertedColumn<Model = never>(
  converter: Converter<Given<Model>>,
  ...options: [Model] extends [never]
    ? [never, never]
    : [ConvertedOptions<DefaultOf<Model, true>, ColumnOptions> & { readonly array: true }]
): ArrayDecorator<Given<Model>>;
export function ConvertedColumn(
  converter: AnyConverter,
  ...[options = {}]: (ConvertedOptions<unknown, ColumnOptions> | undefined)[]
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
  // The compiler reports a wrong default against the last of these.
  options?:
    | (ConvertedOptions<readonly (Given<Model> | null)[], EntitySchemaColumnOptions> & { readonly array: true })
    | (ConvertedOptions<Given<Model>, EntitySchemaColumnOptions> & { readonly array?: false }),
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
