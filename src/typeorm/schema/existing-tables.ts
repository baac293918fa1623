import { hasConvertedColumn } from '../conversion.js';
import type { SchemaTools } from './changes/sync.js';
import { describeOwnTypes } from './own-types.js';
import { describeSimpleEnums } from './simple-enums.js';

/** Restates the tables that TypeORM has loaded in our terms, so that it finds no change in a column that has none. */
export async function describeTables(tools: SchemaTools): Promise<void> {
  for (const entity of tools.entities.filter(hasConvertedColumn)) {
    const table = tools.tableOf(entity);
    if (!table) continue;
    describeSimpleEnums(table, entity, tools.runner.connection.driver);
    await describeOwnTypes(table, entity.columns, tools.runner);
  }
}
