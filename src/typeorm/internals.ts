import type { DataSource, EntityManager, EntityMetadata, ObjectLiteral, QueryBuilder, QueryRunner } from 'typeorm';
import type { FindManyOptions } from 'typeorm';
import type { ColumnCodec } from '../dialects/column-codec.js';

export type Column = EntityMetadata['columns'][number];
export type Relation = EntityMetadata['relations'][number];
export type Entity = Record<string, unknown>;

/** The members that TypeORM's query builders share, protected ones included. */
export interface Builder {
  readonly expressionMap: QueryBuilder<ObjectLiteral>['expressionMap'];
  /** TypeORM 1.x calls this `dataSource`, and keeps the old name as a getter. */
  readonly connection: DataSource;
  select(this: Builder, ...args: unknown[]): Builder;
  insert(this: Builder, ...args: unknown[]): Builder;
  update(this: Builder, ...args: unknown[]): Builder;
  delete(this: Builder, ...args: unknown[]): Builder;
  softDelete(this: Builder, ...args: unknown[]): Builder;
  restore(this: Builder, ...args: unknown[]): Builder;
  relation(this: Builder, ...args: unknown[]): Builder;
  escape(this: Builder, name: string): string;
  setParameters(this: Builder, parameters: Entity): Builder;
  createParameter(this: Builder, value: unknown): string;
  getQueryAndParameters(this: Builder): [string, unknown[]];
  getPredicates(this: Builder, where: Entity): Iterable<[string, unknown]>;
  getWhereCondition(this: Builder, where: unknown): unknown;
  getWhereInIdsCondition(this: Builder, ids: unknown): unknown;
  getWherePredicateCondition(this: Builder, aliasPath: string, value: unknown): unknown;
  createWhereConditionExpression(this: Builder, condition: unknown): string;
  createWhereClausesExpression(this: Builder, clauses: readonly { type: string; condition: unknown }[]): string;
}

export interface SelectBuilder extends Builder {
  readonly findOptions: FindManyOptions;
  buildWhere(this: SelectBuilder, where: unknown, metadata: EntityMetadata, alias: string, prefix?: string): string;
  buildEscapedEntityColumnSelects(
    this: SelectBuilder,
    alias: string,
    metadata: EntityMetadata,
  ): { selection: string; aliasName?: string }[];
  buildSelect(this: SelectBuilder, select: unknown, metadata: EntityMetadata, alias: string, prefix?: string): void;
  createOrderByExpression(this: SelectBuilder): string;
  loadRawResults(this: SelectBuilder, runner: QueryRunner): Promise<Entity[]>;
  executeEntitiesAndRawResults(this: SelectBuilder, runner: QueryRunner): Promise<{ entities: Entity[] }>;
}

export interface WriteBuilder extends Builder {
  execute(this: WriteBuilder): Promise<{ generatedMaps: (Entity | undefined)[] }>;
}

export interface InsertBuilder extends WriteBuilder {
  getValueSets(this: InsertBuilder): Entity[];
  createValuesExpression(this: InsertBuilder): string;
  createColumnValueExpression(this: InsertBuilder, valueSets: Entity[], index: number, column: Column): string;
}

export interface UpdateBuilder extends WriteBuilder {
  createPropertyPath(this: UpdateBuilder, metadata: EntityMetadata, entity: Entity, prefix?: string): string[];
  createUpdateExpression(this: UpdateBuilder): string;
}

export interface RelationBuilder extends Builder {
  set(this: RelationBuilder, value: unknown): Promise<void>;
  remove(this: RelationBuilder, value: unknown): Promise<void>;
}

/** Prototypes of one DataSource's own subclasses of TypeORM's builders. */
export interface Builders {
  readonly select: SelectBuilder;
  readonly insert: InsertBuilder;
  readonly update: UpdateBuilder;
  readonly delete: WriteBuilder;
  readonly softDelete: UpdateBuilder;
  readonly relation: RelationBuilder;
}

export interface Setup {
  readonly dataSource: DataSource;
  readonly builders: Builders;
  readonly allBuilders: readonly Builder[];
  /** The prototype of this DataSource's entity managers. */
  readonly manager: EntityManager;
}

/** One correction to TypeORM. Each hook gets objects that belong to a single DataSource. */
export interface Seam {
  /** Runs once, in `withConverters`. */
  readonly install?: (setup: Setup) => void;
  readonly queryRunner?: (runner: QueryRunner) => void;
  /** Runs for each converted column, at each `initialize()`. */
  readonly column?: (column: Column, codec: ColumnCodec) => void;
  /** Runs for each entity, after all columns. */
  readonly entity?: (metadata: EntityMetadata) => void;
}

export function mainEntityOf({ expressionMap: { mainAlias } }: Builder): EntityMetadata | undefined {
  return mainAlias?.hasMetadata ? mainAlias.metadata : undefined;
}

/** Puts a column's own entry inside the embedded objects that hold the column. */
export function nestedUnder({ embeddedMetadata }: Column, leaf: Entity): Entity {
  return embeddedMetadata?.parentPropertyNames.reduceRight<Entity>((map, name) => ({ [name]: map }), leaf) ?? leaf;
}

/** An object that acts as `base`, apart from `changes`. The base is left as it is. */
export function derive<Base extends object>(base: Base, changes: Partial<Base>): Base {
  return Object.create(base, Object.getOwnPropertyDescriptors(changes)) as Base;
}

/** The builder as it would be on a changed DataSource, for the length of one call. */
export function onDataSource<Kind extends Builder>(builder: Kind, changes: Partial<DataSource>): Kind {
  const dataSource = derive(builder.connection, changes);
  return derive<Kind & { dataSource?: DataSource }>(builder, { dataSource, connection: dataSource } as never);
}
