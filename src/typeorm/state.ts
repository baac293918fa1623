import type { DataSource } from 'typeorm';
import type { ColumnCodec } from '../dialects/column-codec.js';
import type { Parts, Spread } from '../dialects/spread.js';
import type { Driver, IsConverted } from '../drivers/driver.js';
import type { Column } from './conversion.js';
import { Tables } from './sql-text/tables.js';

/** All that one DataSource's hooks share. The weak collections mark objects that are in the middle of one operation. */
export interface State {
  readonly dataSource: DataSource;
  readonly driver: Driver;
  /** The option `parameters: 'models'`. */
  readonly takesModels: boolean;
  hasWarned?: boolean;
  /** The entities by their tables, and the statements that have been read against them. It is made at each `initialize()`. */
  tables?: Tables;
  /** The prototypes of the classes that conventions convert. */
  readonly conventionClasses: Set<unknown>;
  /** The distinct codecs of each value object class, by its prototype. It is filled at each `initialize()`. */
  readonly codecsByClass: Map<unknown, ColumnCodec[]>;
  /** One of those classes extends Date. */
  hasDateClass?: boolean;
  /** NOT NULL columns whose converter takes null. It is set at each `initialize()`. */
  seemingNullable?: readonly Column[];
  /** Rows that `save()` has loaded to compare them with the entities. */
  readonly reloadedRows: WeakSet<object>;
  /** Maps of generated values that hold models already. */
  readonly decodedMaps: WeakSet<object>;
  /** Entities whose keys read as tokens for now, with the tokens made so far. */
  readonly storedKeys: WeakMap<object, Map<Column, unknown>>;
  /** The fields of a value over several columns that an entity has been given so far. */
  readonly arrivingParts: WeakMap<object, Map<Spread, Parts>>;
  /** Statements that return converted columns, by their parameter array, which is all that the runner sees of a builder. */
  readonly exactStatements: WeakMap<unknown[], IsConverted>;
  /** The first row of each such statement that has been run. */
  readonly exactRows: WeakSet<object>;
  /** The conditions of sums and averages that have been found safe. */
  readonly checkedSums: WeakSet<object>;
}

export function newState(dataSource: DataSource, driver: Driver, takesModels: boolean): State {
  return {
    dataSource,
    driver,
    takesModels,
    conventionClasses: new Set(),
    codecsByClass: new Map(),
    reloadedRows: new WeakSet(),
    decodedMaps: new WeakSet(),
    storedKeys: new WeakMap(),
    arrivingParts: new WeakMap(),
    exactStatements: new WeakMap(),
    exactRows: new WeakSet(),
    checkedSums: new WeakSet(),
  };
}
