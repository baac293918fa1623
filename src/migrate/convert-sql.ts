import type { EnumConverter, Given } from '../core/converter.js';
import { checkChoiceOption } from '../core/options.js';
import { invalidDefinition, unlessRefused } from '../core/refusals.js';
import { checkConverter } from '../core/traits.js';
import { conversionOf } from './conversion.js';
import { ENGINES, type Engine } from './engines.js';
import { checkOptions, locationOf, type ColumnName } from './options.js';
import { storedForm } from './stored-form.js';

interface SqlOptions<Model> extends ColumnName {
  readonly from: EnumConverter<Model, unknown, unknown>;
  readonly to: EnumConverter<Given<Model>, unknown, unknown>;
}

/**
 * One SQL statement that converts an enum or boolean column, for a migration file. A value that `from` does not declare
 * makes it fail. On SQLite, which cannot alter a column in SQL, it changes only the values.
 *
 * @example
 * const [from, to] = [c.enumAsInt(OrderStatus), c.enumAsString(OrderStatus)];
 * console.log(convertColumnSql('postgres', { table: 'orders', column: 'status', from, to }));
 */
export function convertColumnSql<Model>(dialectName: 'postgres' | 'sqlite', options: SqlOptions<Model>): string {
  checkChoiceOption('dialect', dialectName, Object.keys(ENGINES));
  checkOptions(options, ['table', 'column', 'schema', 'from', 'to']);
  const { from, to } = options;
  for (const converter of [from, to]) {
    checkConverter(converter);
    if (converter.values) continue;
    throw invalidDefinition(
      'Found a converter with no list of values, expected an enum or boolean one. Use convertColumn().',
    );
  }
  const engine = ENGINES[dialectName] as Engine;
  const { dialect } = engine;
  const shape = {
    dialect,
    location: locationOf(options),
    isArray: false,
    type: dialect.handlerFor(from.storage).columnType,
  };
  const type = engine.altersInSql ? dialect.handlerFor(to.storage).columnType : shape.type;
  const conversion = conversionOf(storedForm(from, shape), storedForm(to, { ...shape, type }));
  const kept = from.values.filter((model) => to.values.includes(model));
  if (kept.length === 0) throw invalidDefinition('Found two converters with no member in common, expected one enum.');

  // A member that `to` has dropped stays unmapped, so only a row that holds it fails.
  const mapping = new Map<string, string>();
  for (const model of kept) {
    for (const raw of conversion.from.codec.spellings(model).map(String)) {
      if (unlessRefused(() => conversion.from.read(raw).model === model, false))
        mapping.set(raw, conversion.convertDefault(raw));
    }
  }
  return engine.script(options, mapping, conversion.to.codec);
}
