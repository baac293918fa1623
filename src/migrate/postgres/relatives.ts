import { ConversionError } from '../../core/conversion-error.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { locationOf, qualified, type ColumnName } from '../options.js';
import { FAMILY, PRESET } from './catalogue.js';

/** Each partition or inheriting table may have a default of its own, or none. */
export const OWN_DEFAULTS = `${FAMILY}
SELECT id::regclass::text AS relation, preset
FROM family JOIN pg_attribute a ON attrelid = id AND attname = $2::text, LATERAL (SELECT ${PRESET} AS preset) AS own
WHERE preset IS NOT NULL`;

/** The checks, foreign keys and index expressions that name the column, in any table of the family. */
export const CONDITIONS = `${FAMILY}, own AS (SELECT attrelid, attnum FROM family JOIN pg_attribute ON attrelid = id AND attname = $2::text)
SELECT conname::text FROM own, pg_constraint
WHERE contype IN ('c', 'f') AND (conrelid = attrelid AND attnum = ANY (conkey) OR confrelid = attrelid AND attnum = ANY (confkey))
UNION ALL SELECT indexrelid::regclass::text FROM own, pg_index
WHERE indrelid = attrelid AND concat(indpred, indexprs) LIKE '%:varattno ' || attnum || ' %'`;

/** Statements that give a type which is made again the owner, grants and comment that the type `$1` has now. */
export const TYPE_ATTRIBUTES = `
SELECT statement FROM pg_type t, LATERAL (SELECT t.oid::regtype::text AS name) AS own, unnest(
  ARRAY[
    'ALTER TYPE ' || name || ' OWNER TO ' || typowner::regrole::text,
    'COMMENT ON TYPE ' || name || ' IS ' || quote_literal(obj_description(t.oid, 'pg_type')),
    CASE WHEN typacl IS NOT NULL THEN 'REVOKE ALL ON TYPE ' || name || ' FROM PUBLIC' END
  ] || ARRAY(
    SELECT 'GRANT USAGE ON TYPE ' || name || ' TO ' || CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
      || CASE WHEN is_grantable THEN ' WITH GRANT OPTION' ELSE '' END
    FROM aclexplode(typacl)
  )
) WITH ORDINALITY AS steps(statement, position)
WHERE t.oid = $1::text::regtype AND statement IS NOT NULL ORDER BY position`;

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
