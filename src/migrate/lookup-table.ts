import type { EnumConverter } from '../core/converter.js';
import { invalidDefinition } from '../core/refusals.js';
import { traitsOf, type Layout } from '../core/traits.js';
import { columnCodec } from '../dialects/column-codec.js';
import { formatColumnType } from '../dialects/column-type.js';
import { storedMembers } from '../dialects/member-check.js';
import { checkOptions, qualified, type TableName } from './options.js';
import { withSession, type Db } from './session.js';

/**
 * Creates or updates a table of `id`, a stored value, and `name`, its member's name. It never deletes, since other rows
 * may point at a row. `stale` lists the ids that belong to no member any more.
 *
 * @example
 * await enumLookupTable(pool, { table: 'order_status', converter: c.enumAsInt(OrderStatus) });
 */
export async function enumLookupTable(
  db: Db,
  options: TableName & { readonly converter: EnumConverter<unknown> },
): Promise<{ stale: string[] }> {
  checkOptions(options, ['table', 'schema', 'converter']);
  const { converter } = options;
  const members = [...membersOf(converter)];
  return withSession(db, async (session, { dialect, jsonItems: items }) => {
    const codec = columnCodec(converter, dialect, { table: options.table, column: 'id' });
    const [table, type] = [qualified(options), formatColumnType(codec.handler.columnType)];
    const rows = storedMembers(codec).map((stored) => {
      const model = converter.decode(stored);
      return [String(stored), members.find(({ value }) => value === model)?.name];
    });
    const id = `CAST(item ->> 0 AS ${type})`;
    const values = [JSON.stringify(rows)];

    await session.query(`CREATE TABLE IF NOT EXISTS ${table} (id ${type} PRIMARY KEY NOT NULL, name text NOT NULL)`);
    await session.query(
      `INSERT INTO ${table} AS lookup (id, name) SELECT ${id}, item ->> 1 FROM ${items} WHERE true
       ON CONFLICT (id) DO UPDATE SET name = excluded.name WHERE lookup.name <> excluded.name`,
      values,
    );
    const stale = await session.query(
      `SELECT CAST(id AS TEXT) AS raw FROM ${table} WHERE id NOT IN (SELECT ${id} FROM ${items}) ORDER BY id`,
      values,
    );
    return { stale: stale.map(({ raw }) => String(raw)) };
  });
}

function membersOf(converter: EnumConverter<unknown>): ReturnType<NonNullable<Layout['members']>['values']> {
  const { layout } = traitsOf(converter).shape;
  const members = (layout?.formats?.[0] ? traitsOf(layout.formats[0]).shape.layout : layout)?.members;
  if (members && converter.values) return members.values();
  throw invalidDefinition('Found a converter without named members, expected enumAsInt() or enumAsString().');
}
