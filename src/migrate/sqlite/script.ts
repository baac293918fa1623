import { quoteIdentifier, quoteText } from '../../dialects/quoting.js';
import { qualified, type ColumnName } from '../options.js';

export function updateScript(name: ColumnName, mapping: ReadonlyMap<string, string>): string {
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
