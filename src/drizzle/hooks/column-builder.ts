import type { Column, Table } from 'drizzle-orm';
import { invalidDefinition } from '../../core/refusals.js';
import { extend, type Hooks } from '../../core/subclass.js';
import { isVersion1 } from '../chunks.js';
import { attachCodec, tooManyDimensions, type Declaration } from '../schema/converted-column.js';

interface Builder {
  readonly config: { readonly dimensions?: number };
  build(table: Table): Column;
  buildExtraConfigColumn(table: Table): Column;
  array(...args: unknown[]): Builder;
  primaryKey(options?: { readonly autoIncrement?: boolean }): Builder;
}

interface BuiltColumn {
  postBuild(): BuiltColumn;
  toBuilder(...args: unknown[]): Builder;
}

/** Makes the columns of one of Drizzle's own builders convert, so that drizzle-kit sees nothing new. */
export function converting<Public extends object>(builder: Public, declaration: Declaration, isArray = false): Public {
  const convert = (column: Column, table: Table, { config }: Builder): Column => {
    attachCodec(column, table, config.dimensions ?? Number(isArray), declaration);
    if (isVersion1) extend(column as unknown as BuiltColumn, columnHooks, { optional: ['toBuilder'] });
    return column;
  };

  const builderHooks: Hooks<Builder> = (Base) =>
    class extends Base {
      // A table calls this, by which time the column's name, default and dimensions are known.
      override build(table: Table): Column {
        return convert(super.build(table), table, this);
      }

      // These stand for the columns in a table's indexes and checks.
      override buildExtraConfigColumn(table: Table): Column {
        return convert(super.buildExtraConfigColumn(table), table, this);
      }

      // Drizzle ignores the option on a custom column, and kit would then rebuild the table without it.
      override primaryKey(options?: { readonly autoIncrement?: boolean }): Builder {
        if (!options?.autoIncrement) return super.primaryKey(options);
        throw invalidDefinition(
          'Found autoIncrement, which drizzle-kit sees only on a plain column. Keep integer(), and give it a type with .$type().',
        );
      }

      // On 0.45 an array has a builder of its own.
      override array(...args: unknown[]): Builder {
        if (isArray) throw tooManyDimensions();
        const arrayBuilder = super.array(...args);
        return arrayBuilder === this ? this : converting(arrayBuilder, declaration, true);
      }
    };

  const columnHooks: Hooks<BuiltColumn> = (Base) =>
    class extends Base {
      // Drizzle's own would wrap the mappers once more for an array.
      override postBuild(): BuiltColumn {
        return this;
      }

      override toBuilder(...args: unknown[]): Builder {
        return converting(super.toBuilder(...args), declaration, isArray);
      }
    };

  const optional = declaration.flavor.dialect.hasArrays ? [] : (['buildExtraConfigColumn', 'array'] as const);
  extend(builder as unknown as Builder, builderHooks, { optional });
  return builder;
}
