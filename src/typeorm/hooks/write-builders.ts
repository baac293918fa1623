import type { EntityMetadata } from 'typeorm';
import { derive } from '../../core/derive.js';
import type { Hooks } from '../../core/subclass.js';
import { hasConvertedColumn, type Entity } from '../conversion.js';
import { bindStored } from '../filters/stored-value.js';
import { showStoredKeys } from '../keys/stored-keys.js';
import { isSavingClosureNode, withClosureKeys } from '../keys/trees.js';
import { entityOf } from '../query.js';
import { decodeLocalUuids, markDecoded } from '../saving/generated.js';
import { namingAllParts } from '../saving/spread-values.js';
import { withClockValues, withOwnDates } from '../schema/date-columns.js';
import { bindingDefaults } from '../schema/defaults.js';
import type { State } from '../state.js';
import { onDataSource, type Builder } from './query-builder.js';

interface Written {
  readonly generatedMaps: (Entity | undefined)[];
}

interface InsertBuilder extends Builder {
  execute(): Promise<Written>;
  getValueSets(): Entity[];
  createInsertExpression(): string;
  createValuesExpression(): string;
}

interface UpdateBuilder extends Builder {
  execute(): Promise<Written>;
  createPropertyPath(metadata: EntityMetadata, values: Entity, prefix?: string): string[];
  createUpdateExpression(): string;
}

export function insertHooks(state: State): Hooks<InsertBuilder> {
  return (Base) =>
    class extends Base {
      override async execute(): Promise<Written> {
        const written = await super.execute();
        markDecoded(state, this.expressionMap, written.generatedMaps);
        if (isSavingClosureNode(this.expressionMap)) showStoredKeys(state, this.getValueSets());
        return written;
      }

      override createInsertExpression(): string {
        const sql = super.createInsertExpression();
        return this.expressionMap.onUpdate ? withOwnDates(sql, this.expressionMap, (name) => this.escape(name)) : sql;
      }

      override createValuesExpression(): string {
        const driver = bindingDefaults(this.connection.driver, this.expressionMap, (value) => bindStored(this, value));
        const [given, builder] = [this.getValueSets(), driver ? onDataSource(this, { driver }) : this];
        const rows = withClockValues(this.expressionMap, given);
        const sql = super.createValuesExpression.call(
          rows === given ? builder : derive<InsertBuilder>(builder, { getValueSets: () => rows }),
        );
        decodeLocalUuids(this.expressionMap);
        return sql;
      }
    };
}

/** A soft delete is an update too. */
export function updateHooks(state: State): Hooks<UpdateBuilder> {
  return (Base) =>
    class extends Base {
      override execute(): Promise<Written> {
        if (!hasConvertedColumn(entityOf(this.expressionMap.mainAlias))) return super.execute();
        return super
          .execute()
          .then((written) => (markDecoded(state, this.expressionMap, written.generatedMaps), written));
      }

      // Lists the properties that the values of `set`, or a condition, name.
      override createPropertyPath(metadata: EntityMetadata, values: Entity, prefix?: string): string[] {
        return super.createPropertyPath(metadata, namingAllParts(values, metadata, prefix), prefix);
      }

      override createUpdateExpression(): string {
        return withOwnDates(super.createUpdateExpression(), this.expressionMap, (name) => this.escape(name));
      }
    };
}

export const deleteHooks: Hooks<Builder> = (Base) =>
  class extends Base {
    override setParameters(parameters: Entity): Builder {
      return super.setParameters(withClosureKeys(parameters, this.expressionMap));
    }
  };
