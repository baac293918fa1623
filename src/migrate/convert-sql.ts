import type { EnumConverter, Given } from '../core/converter.js';
import { checkChoiceOption, invalidDefinition, unlessRefused } from '../core/refusals.js';
import { checkConverter } from '../core/traits.js';
import { postgres } from '../dialects/postgres/index.js';
import { quoteIdentifier, quoteText } from '../dialects/quoting.js';
import { sqlite } from '../dialects/sqlite/index.js';
import { conversionOf } from './conversion.js';
import { checkOptions, locationOf, qualified, type ColumnName } from './options.js';
import { conversionScript } from './postgres/script.js';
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
  checkChoiceOption('dialect', dialectName, ['postgres', 'sqlite']);
  checkOptions(options, ['table', 'column', 'schema', 'from', 'to']);
  const { from, to } = options;
  for (const converter of [from, to]) {
    checkConverter(converter);
    if (converter.values) continue;
    throw invalidDefinition(
      'Found a converter with no list of values, expected an enum or boolean one. Use convertColumn().',
    );
  }
  const dialect = dialectName === 'postgres' ? postgres : sqlite;
  const shape = {
    dialect,
    location: locationOf(options),
    isArray: false,
    type: dialect.handlerFor(from.storage).columnType,
  };
  const type = dialect === sqlite ? shape.type : dialect.handlerFor(to.storage).columnType;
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
  return dialect === postgres
    ? conversionScript(options, mapping, conversion.to.codec)
    : sqliteUpdate(options, mapping);
}

function sqliteUpdate(name: ColumnName, mapping: ReadonlyMap<string, string>): string {
  // Qualified, since SQLite may take an unknown name in double quotes for text.
  const column = `${quoteIdentifier(name.table)}.${quoteIdentifier(name.column)}`;
  return [
    `UPDATE OR ABORT ${qualified(name)} SET ${quoteIdentifier(name.column)} = CASE CAST(${column} AS TEXT) COLLATE BINARY`,
    ...[...mapping].map(([raw, literal]) => `  WHEN ${quoteText(raw)} THEN ${literal}`),
    // SQLite has no RAISE outside triggers, but it quotes a bad JSON path in its error.
    `  ELSE json_extract('{}', 'No mapping for ' || quote(${column}))`,
    `END WHERE ${column} IS NOT NULL;`,
  ].join('\n');
}
