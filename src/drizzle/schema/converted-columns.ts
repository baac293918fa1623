import type { Column, SQL } from 'drizzle-orm';
import type { AnyConverter, Converter } from '../../core/converter.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { SPREAD_PART, spreadEquals, spreadIsNull, spreadOf } from '../../dialects/spread.js';
import { columnCodecOf, render } from '../chunks.js';
import type { ColumnOptions } from './converted-column.js';

type FieldsOf<Model> = keyof {
  [Key in keyof Model as Model[Key] extends (...args: never[]) => unknown ? never : Key]: true;
} &
  keyof Model &
  string;

/** The model of each field, under its column's key. */
export type PartModels<Prefix extends string, Model> = {
  [Key in FieldsOf<Model> as `${Prefix}_${Key}`]: NonNullable<Model[Key]>;
};

type PartValues<Prefix extends string, Model> = {
  [Key in keyof PartModels<Prefix, Model>]: PartModels<Prefix, Model>[Key] | null;
};

export interface SpreadOptions {
  /** The names of existing columns, by field. */
  readonly names?: Readonly<Partial<Record<string, string>>>;
  /** Their SQL types, by field. */
  readonly types?: Readonly<Partial<Record<string, string>>>;
}

/**
 * One value over several columns.
 *
 * @example
 * const total = convertedColumns('total', money);
 * await db.insert(orders).values({ ...total.values(price) });
 */
export interface SpreadColumns<Prefix extends string, Model, Builders> {
  /** To spread into a table. They are nullable. */
  readonly columns: Builders;
  /** To spread into an insert or an update. */
  values(model: Model | null): PartValues<Prefix, Model>;
  /** It is null if every column is. */
  read(row: PartValues<Prefix, Model>): Model | null;
  /** A filter on the whole value. For `null`, it finds the rows without one. */
  matches(table: Readonly<Record<keyof Builders, Column>>, model: Model | null): SQL;
}

export function spreadColumns(
  prefix: string,
  converter: Converter<unknown>,
  options: SpreadOptions,
  converted: (name: string, converter: AnyConverter, options: ColumnOptions) => unknown,
): SpreadColumns<string, unknown, Record<string, unknown>> {
  const spread = spreadOf(converter, prefix, options);
  const keyOf = (field: string): string => `${prefix}_${field}`;
  return {
    // Fresh builders each time, since a builder keeps its name and settings.
    get columns() {
      const owner = {};
      const builders = spread.fields.map(({ key, column, type, converter: field }) => {
        const builder = converted(column, field, type === undefined ? {} : { type }) as { config: object };
        // A builder hands its config on to its column, where the audit finds this.
        Object.assign(builder.config, { [SPREAD_PART]: { spread, key, owner } });
        return [keyOf(key), builder] as const;
      });
      return Object.fromEntries(builders);
    },
    values: (model) => Object.fromEntries(Object.entries(spread.split(model)).map(([key, part]) => [keyOf(key), part])),
    read: (row: Record<string, unknown>) =>
      spread.join(Object.fromEntries(spread.fields.map(({ key }) => [key, row[keyOf(key)]]))),
    matches(table, model) {
      const columnOf = (key: string): Column => table[keyOf(key)] as Column;
      const codecOf = (key: string): ColumnCodec => {
        const codec = columnCodecOf(columnOf(key));
        if (codec) return codec;
        throw refusal('INVALID_DEFINITION', keyOf(key), 'a column of the table', 'Spread .columns into it.');
      };
      return render(model === null ? spreadIsNull(spread) : spreadEquals(spread, codecOf, model), columnOf);
    },
  };
}
