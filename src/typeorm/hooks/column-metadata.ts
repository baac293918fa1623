import type { ObjectLiteral } from 'typeorm';
import { extender, type Hooks } from '../../core/subclass.js';
import { CONVERSION, type Column, type Conversion } from '../conversion.js';
import { columnFilter } from '../filters/column-filter.js';
import { isKeyItself, withKeyModel } from '../keys/bare-keys.js';
import { isSameKey, storedKey } from '../keys/stored-keys.js';
import { toToken } from '../keys/tokens.js';
import { checkNotIncrement } from '../saving/arithmetic.js';
import { Comparer } from '../saving/comparer.js';
import { partOf, setPart } from '../saving/spread-values.js';
import { held, keptWhole, modelOf, modelToSet, nestedUnder } from '../saving/value-maps.js';
import { guardFor } from '../schema/guard.js';
import type { State } from '../state.js';

const COMPARER = Symbol('comparer');

interface ConvertedColumn extends Column {
  [CONVERSION]: Conversion;
  [COMPARER]: Comparer;
}

/** Gives a function that moves a converted column onto our subclass. Plain columns stay as they are. */
export function columnExtender(state: State): (column: Column) => void {
  const hooks: Hooks<ConvertedColumn> = (Base) =>
    class extends Base {
      // TypeORM passes `transform` as true for a condition, and as true or false for the reloaded row in `save()`.
      override getEntityValue(entity: ObjectLiteral, transform?: boolean): unknown {
        const conversion = this[CONVERSION];
        const { codec, isKey, spread } = conversion;
        if (isKeyItself(conversion, entity)) return toToken(codec, entity);
        const model = spread ? partOf(this, spread, entity) : modelOf(conversion, super.getEntityValue(entity));
        if (isKey && state.storedKeys.has(entity)) return storedKey(state, this, entity, model);
        if (transform === undefined) {
          checkNotIncrement(codec, model);
          this[COMPARER].noteEntity(entity, model);
          return state.decodedMaps.has(entity) ? held(model) : model;
        }
        if (state.reloadedRows.has(entity) && (transform || !isKey)) return this[COMPARER].answerFor(entity, model);
        return transform ? columnFilter(this, model) : model;
      }

      override setEntityValue(entity: ObjectLiteral, value: unknown): void {
        const conversion = this[CONVERSION];
        if (conversion.spread) setPart(state, this, conversion.spread, entity, modelOf(conversion, value));
        else super.setEntityValue(entity, modelToSet(conversion, value));
      }

      override getEntityValueMap(entity: ObjectLiteral): ObjectLiteral | undefined {
        const conversion = this[CONVERSION];
        if (isKeyItself(conversion, entity)) return this.createValueMap(entity);
        return withKeyModel(this, entity, super.getEntityValueMap(entity));
      }

      // TypeORM's own would turn a bigint key into text.
      override createValueMap(value: unknown, useDatabaseName = false): ObjectLiteral {
        const name = useDatabaseName ? this.databaseName : this.propertyName;
        return nestedUnder(this, { [name]: keptWhole(this[CONVERSION], value) });
      }

      override compareEntityValue(entity: ObjectLiteral, other: unknown): unknown {
        return this[CONVERSION].isKey ? isSameKey(state, this, entity, other) : super.compareEntityValue(entity, other);
      }
    };

  const extendColumn = extender(hooks);
  return (given) => {
    const column = extendColumn(given as ConvertedColumn);
    column.transformer = guardFor(column[CONVERSION].codec);
    column[COMPARER] = new Comparer(column, column[CONVERSION]);
  };
}
