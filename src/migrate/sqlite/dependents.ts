import { quoteIdentifier } from '../../dialects/quoting.js';
import { tokensOf, unquoted, type Token } from '../../dialects/sql-tokens.js';
import { sqlite } from '../../dialects/sqlite/index.js';
import type { SqliteSession } from '../../drivers/driver.js';
import { mentions, triggerCondition, usesValues } from '../sql-mentions.js';
import type { Target } from './table.js';

export interface Dependents {
  readonly tableSql: string;
  readonly obstacles: string[];
  /** The column's own foreign keys, which hold only if no value changes. */
  readonly foreignKeys: string[];
  /** Triggers must not fire, and indexes are better built afresh, so these go before the change and after it. */
  readonly drop: string[];
  readonly create: string[];
}

export function dependentsOf({ query }: SqliteSession, { name, referencedBy }: Target): Dependents {
  const objects = [...new Set([name.schema, 'temp'])].flatMap((schema) =>
    query(
      `SELECT ? AS schema, type, name, tbl_name, sql FROM ${quoteIdentifier(schema)}.sqlite_master WHERE sql IS NOT NULL ORDER BY rowid`,
      [schema],
    ),
  ) as { schema: string; type: string; name: string; tbl_name: string; sql: string }[];
  const found: Dependents = {
    tableSql: objects.find((object) => object.type === 'table' && object.name === name.table)?.sql ?? '',
    obstacles: referencedBy.map((table) => `the foreign key of ${table}, which points at this column`),
    foreignKeys: query('SELECT "table" FROM pragma_foreign_key_list(?, ?) WHERE "from" = ? COLLATE NOCASE', [
      name.table,
      name.schema,
      name.column,
    ]).map(({ table }) => `the foreign key to ${String(table)}`),
    drop: [],
    create: [],
  };

  for (const { type, sql, schema, ...object } of objects) {
    const tokens = tokensOf(sql, sqlite);
    if (type === 'view' || tokens[1]?.word === 'virtual') {
      const readsTable = tokens.some(({ text }) => unquoted(text) === name.table.toLowerCase());
      if (readsTable && (mentions(tokens, name.column) || selectsAll(tokens)))
        found.obstacles.push(`the ${type} ${object.name}`);
    }
    const isOurs = object.tbl_name.toLowerCase() === name.table.toLowerCase();
    if (
      !isOurs ||
      !(type === 'trigger' || (type === 'index' && schema === name.schema && mentions(tokens, name.column)))
    )
      continue;
    if (usesValues(type === 'trigger' ? triggerCondition(tokens) : indexExpressions(tokens), name.column)) {
      found.obstacles.push(`the ${type} ${object.name}`);
    }
    found.drop.push(`DROP ${type} ${quoteIdentifier(schema)}.${quoteIdentifier(object.name)}`);
    // SQLite keeps these first words in one spelling, and leaves the schema out.
    found.create.push(
      sql.replace(/^CREATE (?:UNIQUE )?(?:INDEX|TRIGGER) /, (words) => `${words}${quoteIdentifier(schema)}.`),
    );
  }
  return found;
}

function selectsAll(tokens: readonly Token[]): boolean {
  return tokens.some(
    ({ text }, index) => text === '*' && /^(?:select|distinct|all|[,.])$/i.test(tokens[index - 1]?.text ?? ''),
  );
}

/** An index's definition without the columns that it holds as they are. */
function indexExpressions(tokens: readonly Token[]): Token[] {
  const open = tokens.findIndex(({ text }) => text === '(');
  const close = tokens.findIndex(({ depth }, index) => index > open && depth === 0);
  const isPlain = ({ depth }: Token, index: number): boolean =>
    index < close &&
    depth === 1 &&
    /^[(,]$/.test(tokens[index - 1]?.text ?? '') &&
    /^(?:[),]|asc|desc|collate)$/i.test(tokens[index + 1]?.text ?? '');
  return tokens.filter((token, index) => index > open && !isPlain(token, index));
}
