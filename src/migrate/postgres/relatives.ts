import { ConversionError } from '../../core/conversion-error.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { locationOf, qualified, type ColumnName } from '../options.js';
import { FAMILY } from './catalogue.js';

/** Each partition or inheriting table may have a default of its own, or none. */
export const OWN_DEFAULTS = `${FAMILY}
SELECT id::regclass::text AS relation, pg_get_expr(adbin, adrelid) AS preset
FROM family JOIN pg_attribute ON attrelid = id AND attname = $2::text JOIN pg_attrdef ON (adrelid, adnum) = (id, attnum)`;

/** Those that carry the column, also by way of a parent. Before Postgres 15 they have no list of columns. */
export const PUBLICATIONS = `${FAMILY}
SELECT DISTINCT pubname::text AS name FROM pg_publication_tables p
WHERE format('%I.%I', schemaname, tablename) IN (
    SELECT format('%I.%I', nspname, relname) FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE c.oid IN (SELECT id FROM family UNION SELECT relid FROM pg_partition_ancestors($1::text::regclass))
  ) AND coalesce(to_jsonb(p) -> 'attnames' @> to_jsonb($2::text), true)`;

export const WHY_NOT_PUBLISHED =
  'Its subscribers would keep the old values, since a change of type is not replicated. Use rewriteColumn(), or ' +
  'take the table out of the publication, convert it on both sides and add it again.';

export async function ownDefaults(
  session: PostgresSession,
  name: ColumnName,
): Promise<{ relation: string; preset: string }[]> {
  return (await session.query(OWN_DEFAULTS, [qualified(name), name.column])) as { relation: string; preset: string }[];
}

export async function checkNotPublished(session: PostgresSession, name: ColumnName): Promise<void> {
  const [publication] = await session.query(PUBLICATIONS, [qualified(name), name.column]);
  if (!publication) return;
  const problem = `Found the table in the publication ${publication.name}. ${WHY_NOT_PUBLISHED} Nothing was changed.`;
  throw new ConversionError('UNSUPPORTED', problem, locationOf(name));
}
