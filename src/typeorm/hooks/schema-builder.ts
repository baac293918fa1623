import type { EntityMetadata, QueryRunner, Table, TableColumn } from 'typeorm';
import { extender, type Hooks } from '../../core/subclass.js';
import { Sync, type SchemaTools } from '../schema/changes/sync.js';
import { describeTables } from '../schema/existing-tables.js';
import type { State } from '../state.js';

const SYNC = Symbol('sync');

interface SchemaRunner extends QueryRunner {
  readonly loadedTables: Table[];
  executeQueries(up: { query: string }[], down: { query: string }[]): Promise<void>;
  /** Only on a database with enum types. */
  buildEnumName(table: Table, column: TableColumn): string;
}

export interface SchemaBuilder {
  readonly queryRunner: SchemaRunner;
  readonly entityToSyncMetadatas: EntityMetadata[];
  [SYNC]: Sync;
  getTablePath(target: EntityMetadata | Table): string;
  executeSchemaSyncOperationsInProperOrder(): Promise<void>;
  updateExistColumns(): Promise<void>;
}

/** One of these makes the statements of `synchronize`, and of `migration:generate`. */
export function schemaBuilderExtender(state: State): (builder: SchemaBuilder) => SchemaBuilder {
  const hooks: Hooks<SchemaBuilder> = (Base) =>
    class extends Base {
      override async executeSchemaSyncOperationsInProperOrder(): Promise<void> {
        await describeTables(toolsOf(this));
        this[SYNC] = new Sync(state, toolsOf(this));
        await this[SYNC].guardUp();
        await super.executeSchemaSyncOperationsInProperOrder();
        await this[SYNC].guardDown();
      }

      override updateExistColumns(): Promise<void> {
        return this[SYNC].retype(() => super.updateExistColumns());
      }
    };
  return extender(hooks);
}

function toolsOf(builder: SchemaBuilder): SchemaTools {
  const { queryRunner: runner, entityToSyncMetadatas: entities } = builder;
  const queries = (texts: (string | undefined)[]): { query: string }[] =>
    texts.flatMap((query) => (query ? { query } : []));
  return {
    runner,
    entities,
    tableOf: (entity) =>
      runner.loadedTables.find((table) => builder.getTablePath(table) === builder.getTablePath(entity)),
    enumTypeOf: (table, column) => runner.buildEnumName(table, column),
    run: (steps) => runner.executeQueries(queries(steps.map(({ up }) => up)), queries(steps.map(({ down }) => down))),
  };
}
