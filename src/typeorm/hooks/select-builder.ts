import type { EntityMetadata, FindManyOptions, ObjectLiteral, QueryRunner } from 'typeorm';
import type { Hooks } from '../../core/subclass.js';
import type { IsConverted } from '../../drivers/driver.js';
import { hasConvertedColumn, reachesConverter, type Entity } from '../conversion.js';
import { findFilters } from '../filters/object-conditions.js';
import { checkOrderings } from '../filters/ordering.js';
import { inRequestedOrder } from '../keys/id-lists.js';
import { checkRelationCounts, givesTokens, matchingStoredKeys, printBytesAsHex } from '../keys/relation-loading.js';
import { canReachConverter, entityOf, type Query } from '../query.js';
import { checkAggregate } from '../results/aggregates.js';
import { restoreCachedBytes } from '../results/cached-bytes.js';
import {
  checkReadExactly,
  noteSelected,
  pagingExactly,
  selectedColumns,
  type Selected,
} from '../results/exact-results.js';
import { withoutCriteria } from '../results/not-found.js';
import { isReload, prepareComparison } from '../saving/comparer.js';
import { checkWholeValuesSelected, withAllParts } from '../saving/spread-values.js';
import { withVersionCheck } from '../saving/versions.js';
import type { State } from '../state.js';
import { CONVERTED_RESULTS, onDataSource, type Builder } from './query-builder.js';

const SELECTED = Symbol('selected');
const REQUESTED_IDS = Symbol('requested ids');

export const SELECT_FIELDS = [SELECTED, REQUESTED_IDS];

interface Loaded {
  entities: Entity[];
}

export interface SelectBuilder extends Builder {
  readonly findOptions: FindManyOptions;
  /** Ours: the converted columns of the latest SELECT, by result name. */
  [SELECTED]?: Selected | undefined;
  /** Ours: the list of conditions that `where` was given. */
  [REQUESTED_IDS]?: readonly ObjectLiteral[];
  getWhereCondition(where: unknown): unknown;
  buildWhere(where: unknown, metadata: EntityMetadata, alias: string, prefix?: string): string;
  buildSelect(select: unknown, metadata: EntityMetadata, alias: string, prefix?: string): void;
  createSelectExpression(): string;
  buildEscapedEntityColumnSelects(alias: string, metadata: EntityMetadata): Query['selects'];
  createOrderByExpression(): string;
  getOne(): Promise<Entity | null>;
  getOneOrFail(): Promise<Entity>;
  loadRawResults(runner: QueryRunner): Promise<Entity[]>;
  executeEntitiesAndRawResults(runner: QueryRunner): Promise<Loaded>;
}

export function selectHooks(state: State): Hooks<SelectBuilder> {
  return (Base) =>
    class extends Base {
      // One level of the `where` of find options. TypeORM calls it again for each embedded object and relation.
      override buildWhere(where: unknown, metadata: EntityMetadata, alias: string, prefix?: string): string {
        const filters = reachesConverter(metadata) ? findFilters(where, metadata, prefix) : where;
        return super.buildWhere(filters, metadata, alias, prefix);
      }

      override buildSelect(select: unknown, metadata: EntityMetadata, alias: string, prefix?: string): void {
        super.buildSelect(withAllParts(select, metadata, prefix), metadata, alias, prefix);
      }

      override getWhereCondition(where: unknown): unknown {
        if (Array.isArray(where)) this[REQUESTED_IDS] = where;
        return super.getWhereCondition(where);
      }

      override createSelectExpression(): string {
        if (this[SELECTED]) this[SELECTED] = undefined;
        return super.createSelectExpression();
      }

      override buildEscapedEntityColumnSelects(alias: string, metadata: EntityMetadata): Query['selects'] {
        const selects = super.buildEscapedEntityColumnSelects(alias, metadata);
        if (!hasConvertedColumn(metadata)) return selects;
        noteSelected((this[SELECTED] ??= new Map() as Selected), selects, alias, metadata, (name) => this.escape(name));
        return selects;
      }

      override [CONVERTED_RESULTS](): IsConverted | undefined {
        return selectedColumns(this[SELECTED], state.driver);
      }

      override createOrderByExpression(): string {
        if (canReachConverter(this.expressionMap)) checkOrderings(this.expressionMap);
        return super.createOrderByExpression();
      }

      override getOne(): Promise<Entity | null> {
        return this.expressionMap.lockVersion
          ? withVersionCheck(this.expressionMap, () => super.getOne())
          : super.getOne();
      }

      override getOneOrFail(): Promise<Entity> {
        return super.getOneOrFail().catch((error: unknown) => {
          throw withoutCriteria(error, () => this.expressionMap.aliases.map(entityOf));
        });
      }

      override loadRawResults(runner: QueryRunner): Promise<Entity[]> {
        if (!canReachConverter(this.expressionMap)) return super.loadRawResults(runner);
        checkAggregate(state, this.expressionMap, this.findOptions);
        // TypeORM builds the statement before it first awaits.
        const [loading, selected] = [super.loadRawResults(runner), this[SELECTED]];
        return loading.then((rows) => {
          if (selected && this.connection.queryResultCache) restoreCachedBytes(rows, selected);
          else if (selected) checkReadExactly(state, rows, selected);
          if (givesTokens(this.connection.driver)) printBytesAsHex(rows);
          return rows;
        });
      }

      override executeEntitiesAndRawResults(runner: QueryRunner): Promise<Loaded> {
        const query = this.expressionMap;
        if (!canReachConverter(query)) return super.executeEntitiesAndRawResults(runner);
        // To paginate a join, TypeORM first orders with a builder that is not ours.
        checkOrderings(query);
        checkWholeValuesSelected(query);
        checkRelationCounts(query);
        const paging = pagingExactly(state, query, this.connection.driver);
        const loading = matchingStoredKeys(state, query, this.connection, paging, (changes) =>
          super.executeEntitiesAndRawResults.call(changes ? onDataSource(this, changes) : this, runner),
        );
        return loading.then((loaded) => {
          if (isReload(this.findOptions)) prepareComparison(state, query, loaded.entities);
          loaded.entities = inRequestedOrder(query, this[REQUESTED_IDS], loaded.entities);
          return loaded;
        });
      }
    };
}
