import type { Driver as OrmDriver, EntityMetadata } from 'typeorm';
import { derive } from '../../core/derive.js';
import { isParsedByDriver, type ColumnCodec } from '../../dialects/column-codec.js';
import type { Driver, IsConverted } from '../../drivers/driver.js';
import { codecOf, hasConvertedColumn, type Entity } from '../conversion.js';
import { lostHook } from '../lost-hook.js';
import { entityOf, type Query } from '../query.js';
import type { State } from '../state.js';

// A driver may round or respell what it reads. These find the converted columns among a statement's results, so that the
// query runner can keep just those exact, without a change to the SQL.

/** Codecs by result name. */
export type Selected = Map<string, ColumnCodec>;

export function noteSelected(
  selected: Selected,
  selects: Query['selects'],
  alias: string,
  metadata: EntityMetadata,
  escape: (name: string) => string,
): void {
  const { byPath } = pathsOf(metadata, alias, escape);
  for (const { selection, aliasName } of selects) {
    // TypeORM may have wrapped the path in a function or a cast.
    const codec = byPath.get(
      byPath.has(selection) ? selection : ([...byPath.keys()].find((path) => selection.includes(path)) ?? ''),
    );
    if (aliasName && codec) selected.set(aliasName, codec);
  }
}

const PATHS = Symbol('paths');

interface Paths {
  readonly alias: string;
  readonly byPath: ReadonlyMap<string, ColumnCodec | undefined>;
}

/** How each column is selected under an alias. An entity remembers this for its latest one. */
function pathsOf(
  metadata: EntityMetadata & { [PATHS]?: Paths },
  alias: string,
  escape: (name: string) => string,
): Paths {
  if (metadata[PATHS]?.alias === alias) return metadata[PATHS];
  const paths = metadata.columns.map((column) => {
    const path = column.query?.(escape(alias)) ?? `${escape(alias)}.${escape(column.databaseName)}`;
    return [path, codecOf(column)] as const;
  });
  return (metadata[PATHS] = { alias, byPath: new Map(paths) });
}

export function selectedColumns(selected: Selected | undefined, driver: Driver): IsConverted | undefined {
  const codecs = selected ? [...selected.values()] : [];
  const needsCare = codecs.some(({ handler }) => driver.mayAlter?.(handler.columnType));
  return needsCare ? convertedAmong((name) => selected?.get(name), codecs) : undefined;
}

/** Those of a RETURNING clause. */
export function returnedColumns({ mainAlias }: Query): IsConverted | undefined {
  const metadata = entityOf(mainAlias);
  if (!hasConvertedColumn(metadata)) return undefined;
  return convertedAmong((name) => codecOf(metadata.findColumnWithDatabaseName(name)), metadata.columns.map(codecOf));
}

function convertedAmong(
  codecAt: (name: string) => ColumnCodec | undefined,
  all: readonly (ColumnCodec | undefined)[],
): IsConverted {
  const isOwnType = (codec: ColumnCodec | undefined): boolean => codec?.converter.storage.sqlType !== undefined;
  const isConverted = (name: string): boolean => !!codecAt(name);
  return all.some(isOwnType)
    ? Object.assign(isConverted, { isOwnType: (name: string) => isOwnType(codecAt(name)) })
    : isConverted;
}

/** Any other converter can tell from the value that a driver has changed it, but a rounded number in a document looks fine. */
export function checkReadExactly({ exactRows }: State, rows: readonly Entity[], selected: Selected): void {
  if (rows.length === 0 || exactRows.has(rows[0] as Entity)) return;
  for (const codec of selected.values()) {
    if (isParsedByDriver(codec)) throw lostHook(codec, 'runner');
  }
}

/** To paginate a join, TypeORM first selects the keys with a builder that is not ours. With this driver they are exact. */
export function pagingExactly(state: State, query: Query, driver: OrmDriver): OrmDriver | undefined {
  const paginates = (query.skip || query.take) && query.joinAttributes.length > 0;
  if (!paginates || !entityOf(query.mainAlias)?.primaryColumns.some(codecOf)) return undefined;
  return derive(driver, {
    escapeQueryWithParameters(...args) {
      const statement = driver.escapeQueryWithParameters(...args);
      if (args[0].startsWith('SELECT DISTINCT "distinctAlias"')) state.exactStatements.set(statement[1], () => true);
      return statement;
    },
  });
}
