import { getTableName, type Column, type SQL, type Table } from 'drizzle-orm';
import type { AnyConverter } from '../../core/converter.js';
import { rankingOf } from '../../core/define.js';
import { checkedOptions } from '../../core/options.js';
import { invalidDefinition } from '../../core/refusals.js';
import { checkConverter } from '../../core/traits.js';
import { CODEC, columnCodec } from '../../dialects/column-codec.js';
import { formatColumnType } from '../../dialects/column-type.js';
import type { ColumnType } from '../../dialects/dialect.js';
import { arrayCodec } from '../../dialects/postgres/arrays.js';
import { isSql, isVersion1, kindOf, render, type Flavor } from '../chunks.js';
import { readerOf } from '../results/column-reader.js';
import { writerOf } from '../saving/column-writer.js';
import { kitDefault } from './kit-default.js';

/** What a schema says about a converted column. */
export interface Declaration {
  readonly converter: AnyConverter;
  readonly flavor: Flavor;
  readonly declared?: ColumnType;
}

export interface ColumnOptions {
  /** The column's type in SQL, such as `'varchar(40)'`. Leave it out, and the converter picks one. */
  readonly type?: string;
}

/** Sorts out the arguments of `converted`, of which the name is optional, into a name, an SQL type and a declaration. */
export function declarationOf(args: readonly unknown[], flavor: Flavor): [string, string, Declaration] {
  const [name, converter, options] = (typeof args[0] === 'string' ? args : ['', ...args]) as [
    string,
    unknown,
    ColumnOptions?,
  ];
  checkConverter(converter);
  const { type } = checkedOptions('converted', options, { type: 'string' });
  const { dialect } = flavor;
  if (type == null) {
    const { columnType } = dialect.handlerFor(converter.storage);
    return [
      name,
      (dialect.hasSizedTypes && converter.storage.sqlType) || formatColumnType(columnType),
      { converter, flavor },
    ];
  }
  const isEnum = converter.storage.sqlType === undefined && rankingOf(converter) !== undefined;
  return [name, type, { converter, flavor, declared: dialect.parseType(type, isEnum) }];
}

/** Makes a freshly built column convert. Every value passes its `mapToDriverValue` or `mapFromDriverValue`. */
export function attachCodec(column: Column, table: Table, dimensions: number, declaration: Declaration): void {
  const { converter, flavor, declared } = declaration;
  if (!kindOf(table)?.startsWith(flavor.prefix)) {
    throw invalidDefinition(
      `Found a column for ${flavor.dialect.name} in another database's table. Import it from that one's entry point.`,
    );
  }
  if (dimensions > 1) throw tooManyDimensions();
  const item = columnCodec(converter, flavor.dialect, { table: getTableName(table), column: column.name }, declared);
  const codec = dimensions === 1 ? arrayCodec(item) : item;
  const { insideJson } = codec.handler;
  const model: unknown = column.default;

  Object.assign(column, {
    [CODEC]: codec,
    mapToDriverValue: writerOf(codec),
    mapFromDriverValue: readerOf(codec),
    default: model == null || isSql(model) ? model : kitDefault(codec, model, flavor, !!declared),
  });
  // A native enum's own members are stored texts, which a validator must not take for models.
  if (declared?.name === 'enum') Object.assign(column, { dataType: 'custom', enumValues: undefined });
  if (!isVersion1) return;
  Object.assign(column, {
    // No driver's codec may touch the value.
    codec: undefined,
    jsonSelectIdentifier: insideJson && ((name: SQL) => render(insideJson, name)),
  });
}

export function tooManyDimensions(): Error {
  return invalidDefinition('Found an array of arrays, expected one dimension. Store nested lists with array().');
}
