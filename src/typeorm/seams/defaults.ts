import type { TableColumn } from 'typeorm';
import { override } from '../../core/override.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { parseJsonColumn } from '../../dialects/postgres/json.js';
import type { Column, Seam } from '../internals.js';

interface ModelDefault {
  readonly codec: ColumnCodec;
  readonly model: unknown;
  readonly literal: string;
}

interface ComparesDefaults {
  defaultEqual(column: Column, existing: TableColumn): boolean;
}

const modelDefaults = new WeakMap<Column, ModelDefault>();

// TypeORM removes this from a Postgres default before comparing it, also from inside its quotes.
const CAST = /::[\w\s.[\]\-"]+/g;

/**
 * Stores a default that is a model value, and keeps it from showing up as a change in every migration.
 *
 * Rests on: DDL takes a default from `normalizeDefault`; Postgres's driver compares it in `defaultEqual`; and on
 * SQLite an insert pastes it into SQL, in which TypeORM then replaces whatever looks like a property or a parameter.
 */
export const defaults: Seam = {
  column(column, codec) {
    const model: unknown = column.default;
    if (model == null || typeof model === 'function') return;
    const literal = codec.literal(model);
    modelDefaults.set(column, { codec, model, literal });
    column.default = () => literal;
  },

  install({ dataSource: { driver, options }, builders }) {
    override(
      driver,
      'normalizeDefault',
      (original) => (column) => modelDefaults.get(column)?.literal ?? original.call(driver, column),
    );

    if (options.type === 'postgres') {
      override(driver as unknown as ComparesDefaults, 'defaultEqual', (original) => (column, existing) => {
        const declared = modelDefaults.get(column);
        return declared ? isSameDefault(declared, existing.default) : original.call(driver, column, existing);
      });
      return;
    }
    override(
      builders.insert,
      'createColumnValueExpression',
      (original) =>
        function (valueSets, index, column) {
          const declared = modelDefaults.get(column);
          return declared && column.getEntityValue(valueSets[index] ?? {}) === undefined
            ? this.createParameter(declared.codec.write(declared.model))
            : original.call(this, valueSets, index, column);
        },
    );
  },
};

/** The catalogue respells a default: it may drop the quotes, and it prints a time in the session's zone. */
function isSameDefault({ codec, literal }: ModelDefault, existing: unknown): boolean {
  if (typeof existing !== 'string') return false;
  if (existing === literal.replace(CAST, '')) return true;
  const { kind } = codec.converter.storage;
  if (kind === 'text') return false;
  const text = existing.replace(/^'(.*)'$/s, '$1').replaceAll("''", "'");
  const isParsedByDriver = !codec.item && codec.handler.columnType.name.startsWith('json');
  try {
    return codec.literal(codec.read(isParsedByDriver ? parseJsonColumn(text) : text)) === literal;
  } catch {
    return false; // what the converter cannot read is not its default
  }
}
