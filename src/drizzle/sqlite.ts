import type { Column } from 'drizzle-orm';
import { check, customType, type CheckBuilder } from 'drizzle-orm/sqlite-core';
import type { AnyConverter, Converter, EnumConverter, ModelOf } from '../core/converter.js';
import { sqlite } from '../dialects/sqlite/index.js';
import type { Flavor } from './chunks.js';
import { converting } from './hooks/column-builder.js';
import { namedBuilders, type NamedBuilder } from './schema/conventions.js';
import { declarationOf, type ColumnOptions } from './schema/converted-column.js';
import { spreadColumns, type PartModels, type SpreadColumns, type SpreadOptions } from './schema/converted-columns.js';
import { enumCheckOf } from './schema/enum-check.js';
import { forSqlite } from './schema/kit-default.js';
import { setUp } from './with-converters.js';

export * from './shared-exports.js';

const flavor: Flavor = {
  dialect: sqlite,
  prefix: 'SQLite',
  buildsRelations: 'buildRelationalQuery',
  oldKitDefault: forSqlite,
  newKitQuotesNumerics: false,
};

/**
 * The builder of a converted column. It is named through `customType`, so that it fits either line of Drizzle.
 *
 * @example
 * const createdAt = (): ConvertedBuilder<Date> => converted(c.timestamp());
 */
export type ConvertedBuilder<Model> = ReturnType<ReturnType<typeof customType<{ data: Model; driverData: unknown }>>>;

/**
 * A column that is stored through a converter. For an existing column, give its `type`: drizzle-kit then leaves it as it
 * is, and a value that it would change is refused.
 *
 * @example
 * const orders = sqliteTable('orders', {
 *   status: converted(status).notNull().default(OrderStatus.Pending),
 *   contact: converted('contact_email', email, { type: 'text(254)' }),
 * });
 */
export function converted<Model>(converter: Converter<Model>, options?: ColumnOptions): ConvertedBuilder<Model>;
export function converted<Model>(
  name: string,
  converter: Converter<Model>,
  options?: ColumnOptions,
): ConvertedBuilder<Model>;
export function converted(...args: unknown[]): ConvertedBuilder<unknown> {
  const [name, type, declaration] = declarationOf(args, flavor);
  const builder = customType<{ data: unknown; driverData: unknown }>({ dataType: () => type })(name);
  return converting(builder, declaration);
}

/**
 * Makes values exact on every driver and guards filters, in this db and its transactions.
 *
 * @example
 * const db = withConverters(drizzle('shop.db', { schema }));
 */
export function withConverters<Db extends object>(db: Db): Db {
  setUp(db, flavor);
  return db;
}

/**
 * A typed column builder for each converter, so that a schema names each conversion once.
 *
 * @example
 * const col = conventions({ money, email });
 * const orders = sqliteTable('orders', { total: col.money().notNull(), contact: col.email('contact_email', { type: 'text' }) });
 */
export function conventions<Converters extends Readonly<Record<string, AnyConverter>>>(
  converters: Converters,
): { readonly [Key in keyof Converters]: NamedBuilder<ConvertedBuilder<ModelOf<Converters[Key]>>> };
export function conventions(converters: Readonly<Record<string, AnyConverter>>): unknown {
  return namedBuilders(converters, converted);
}

/**
 * Stores a value that is built on `object` as one column for each field, named `<prefix>_<field>`.
 *
 * @example
 * const total = convertedColumns('total', money);
 * const orders = sqliteTable('orders', { ...total.columns });
 */
export function convertedColumns<const Prefix extends string, Model>(
  prefix: Prefix,
  converter: Converter<Model>,
  options?: SpreadOptions,
): SpreadColumns<
  Prefix,
  Model,
  { [Key in keyof PartModels<Prefix, Model>]: ConvertedBuilder<PartModels<Prefix, Model>[Key]> }
>;
export function convertedColumns(prefix: string, converter: AnyConverter, options: SpreadOptions = {}): unknown {
  return spreadColumns(prefix, converter, options, converted);
}

/**
 * A CHECK that allows only the stored forms of an enum's members.
 *
 * @example
 * const orders = sqliteTable('orders', { status: converted(status) }, (table) => [enumCheck(table.status, status)]);
 */
export function enumCheck(column: Column, converter: EnumConverter<unknown>): CheckBuilder {
  return check(...enumCheckOf(sqlite, column, converter));
}
