import { Column, EntitySchema, type EntitySchemaColumnOptions, type EntitySchemaEmbeddedColumnOptions } from 'typeorm';
import type { AnyConverter, Converter, Given } from '../../core/converter.js';
import { checkedOptions } from '../../core/options.js';
import { invalidDefinition } from '../../core/refusals.js';
import { parseColumnType } from '../../dialects/column-type.js';
import { spreadOf } from '../../dialects/spread.js';
import { columnOptions, type ModelDecorator } from './converted-column.js';

interface SpreadOptions<Model> {
  /** The names of existing columns, by field. */
  readonly names?: Readonly<Partial<Record<string, string>>>;
  /** Their SQL types, by field, such as `'numeric(10, 2)'`. */
  readonly types?: Readonly<Partial<Record<string, string>>>;
  /** Has the DataSource's naming strategy name the columns, as it names those of an embedded entity. */
  readonly useNamingStrategy?: boolean;
  /** Allows null, which is NULL in every column. */
  readonly nullable?: boolean;
  readonly default?: Model;
}

let schemaCount = 0;

/**
 * Stores a value that is built on `object` as one column for each field, named `<prefix>_<field>`. The prefix is the
 * property's name by default. With `useNamingStrategy`, TypeORM's naming strategy joins the two.
 *
 * @example
 * class Order {
 *   @ConvertedColumns(money) total!: Money; // total_amount and total_currency
 * }
 */
export function ConvertedColumns<Model>(
  converter: Converter<Model>,
  options?: SpreadOptions<Given<Model>> & { readonly prefix?: string },
): ModelDecorator<Model>;
export function ConvertedColumns(
  converter: AnyConverter,
  options: SpreadOptions<unknown> & { readonly prefix?: string } = {},
): PropertyDecorator {
  return (target, property) => {
    class Parts {}
    const prefix = options.prefix ?? String(property);
    for (const [key, column] of Object.entries(partColumns(prefix, converter, options))) {
      Column(column)(Parts.prototype, key);
    }
    Column(() => Parts, { prefix: options.useNamingStrategy ? prefix : false })(target, property);
  };
}

/**
 * The same for the `embeddeds` of an `EntitySchema`.
 *
 * @example
 * const orders = new EntitySchema({ name: 'order', columns: { id }, embeddeds: { total: convertedColumns('total', money) } });
 */
export function convertedColumns<Model>(
  prefix: string,
  converter: Converter<Model>,
  options: SpreadOptions<Given<Model>> = {},
): EntitySchemaEmbeddedColumnOptions {
  const columns = partColumns(prefix, converter, options);
  const schema = new EntitySchema({ name: `${prefix} (columns ${++schemaCount})`, columns });
  return { prefix: options.useNamingStrategy ? prefix : false, schema };
}

function partColumns(
  prefix: string,
  converter: AnyConverter,
  options: SpreadOptions<unknown>,
): Record<string, EntitySchemaColumnOptions> {
  const { useNamingStrategy } = checkedOptions<Pick<typeof options, 'useNamingStrategy'>>('convertedColumns', options, {
    useNamingStrategy: 'boolean',
  });
  if (useNamingStrategy && options.names) {
    throw invalidDefinition('Found names beside useNamingStrategy, which would put a prefix on them. Choose one.');
  }
  // The strategy's names are not known yet, so messages give a field's path.
  const spread = spreadOf(converter, prefix, options, useNamingStrategy ? '.' : '_');
  const defaults = options.default == null ? undefined : spread.split(options.default);
  const entries = spread.fields.map(({ key, converter: field, column, type, isOptional }) => {
    const name = useNamingStrategy ? undefined : column;
    const nullable = isOptional || !!options.nullable;
    // A default that is SQL NULL still has the column read back after an insert, with the others.
    const preset = defaults && (defaults[key] ?? (() => 'NULL'));
    return [key, columnOptions(field, { name, nullable, default: preset, ...typeOptions(type) }, spread)] as const;
  });
  return Object.fromEntries(entries);
}

/** TypeORM takes a type's sizes apart from its name. */
function typeOptions(sql: string | undefined): Partial<EntitySchemaColumnOptions> {
  if (sql === undefined) return {};
  const { name, ...sizes } = parseColumnType(sql);
  return { type: name, ...sizes } as EntitySchemaColumnOptions;
}
