import { CODEC, type ColumnCodec } from '../dialects/column-codec.js';
import { SPREAD_PART, type SpreadPart } from '../dialects/spread.js';

/** A converted column, as an ORM declares it. */
export interface DeclaredColumn {
  /** In the database. */
  readonly name: string;
  readonly codec: ColumnCodec;
  readonly part: SpreadPart | undefined;
  /** It is stored nowhere: the column of a view, or a property that a query works out. */
  readonly isComputed: boolean;
  /** Some of its rows may belong to a declaration that stores them in another way, such as a sibling subclass's. */
  readonly isShared?: boolean;
}

export interface DeclaredTable {
  readonly schema: string | undefined;
  readonly table: string;
  /** The `schema` option of an entity, which TypeORM ignores on SQLite. Lock files hold it. */
  readonly givenSchema: string | undefined;
  readonly columns: readonly DeclaredColumn[];
}

interface Marked {
  readonly [CODEC]?: ColumnCodec;
  readonly [SPREAD_PART]?: SpreadPart;
}

interface Entity {
  readonly schema?: string;
  readonly tablePath: string;
  readonly tableType: string;
  readonly tableMetadataArgs: { readonly materialized?: boolean };
  readonly columns: readonly (Marked & { readonly databaseName: string; readonly isVirtualProperty: boolean })[];
}

type DrizzleColumn = Marked & { readonly name: string; readonly config: Marked };

/** Drizzle 0.45 applies its `casing` option only as it builds a statement. */
interface Cased {
  readonly dialect?: { readonly casing?: { getColumnCasing?(column: object): string } };
}

// Drizzle registers these, so its tables can be read without loading it.
const COLUMNS = Symbol.for('drizzle:Columns');
const SCHEMA = Symbol.for('drizzle:Schema');
const NAME = Symbol.for('drizzle:OriginalName');

interface DrizzleTable {
  readonly [COLUMNS]: Record<string, DrizzleColumn>;
  readonly [SCHEMA]?: string;
  readonly [NAME]: string;
}

/** The tables of a DataSource, of an object of Drizzle tables, or one such table. */
export function declaredTables(source: object, db: Cased = {}): DeclaredTable[] {
  if ('entityMetadatas' in source) return (source.entityMetadatas as Entity[]).map(ofEntity);
  const candidates: unknown[] = isDrizzleTable(source) ? [source] : Object.values(source);
  return candidates.filter(isDrizzleTable).map((table) => ({
    schema: table[SCHEMA],
    givenSchema: table[SCHEMA],
    table: table[NAME],
    columns: Object.values(table[COLUMNS]).flatMap((column) => {
      const codec = column[CODEC];
      const name = db.dialect?.casing?.getColumnCasing?.(column) ?? column.name;
      return codec ? [{ name, codec, part: column.config[SPREAD_PART], isComputed: false }] : [];
    }),
  }));
}

export function isDrizzleTable(candidate: unknown): candidate is DrizzleTable {
  return !!(candidate as Partial<DrizzleTable> | undefined)?.[COLUMNS];
}

function ofEntity({ schema: givenSchema, tablePath, tableType, tableMetadataArgs, columns }: Entity): DeclaredTable {
  // TypeORM itself takes each dot for a separator.
  const [table = '', schema] = tablePath.split('.').reverse();
  const isView = tableType === 'view' && !tableMetadataArgs.materialized;
  const isPlain = (name: string): boolean => columns.some((other) => other.databaseName === name && !other[CODEC]);
  return {
    schema,
    givenSchema,
    table,
    columns: columns.flatMap(({ databaseName: name, isVirtualProperty, [CODEC]: codec, [SPREAD_PART]: part }) =>
      codec ? [{ name, codec, part, isComputed: isView || isVirtualProperty, isShared: isPlain(name) }] : [],
    ),
  };
}
