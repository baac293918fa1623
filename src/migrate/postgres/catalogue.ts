import { ConversionError } from '../../core/conversion-error.js';
import type { ColumnType } from '../../dialects/dialect.js';
import { postgres } from '../../dialects/postgres/index.js';
import { qualified, type TableName } from '../options.js';
import type { Read, RealColumn } from '../table.js';

/** Its `type` is that of the items of an array, and of what a domain is built on. */
export interface PostgresColumn extends RealColumn {
  /** As SQL, without a size or domain. A cast to `sqlType` cuts a long value, where assigning it fails. */
  readonly baseType: string;
  readonly isDomain: boolean;
  readonly isReferenced: boolean;
  readonly collation: string | null;
  readonly nativeEnum: {
    readonly name: string;
    readonly labels: string[];
    readonly otherUsers: string[] | null;
  } | null;
}

export interface KeyPart {
  readonly name: string;
  readonly sqlType: string;
}

export interface TableFacts {
  readonly columns: readonly PostgresColumn[];
  /** The primary key, or else a unique index without NULLs. Tables that inherit from this one may repeat its values. */
  readonly key: readonly KeyPart[];
  readonly isPartitioned: boolean;
}

/** The table `$1`, its partitions, and the tables that inherit from it. */
export const FAMILY =
  'WITH RECURSIVE family(id) AS (SELECT $1::text::regclass::oid UNION SELECT inhrelid FROM pg_inherits, family WHERE inhparent = id)';

/** The default of the column `a`, or else that of its domain. */
export const PRESET = `coalesce(
  (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = a.attrelid AND adnum = a.attnum),
  (SELECT pg_get_expr(typdefaultbin, 0) FROM pg_type WHERE oid = a.atttypid))`;

const COLUMNS = `
SELECT json_agg(json_build_object(
  'name', a.attname,
  'sqlType', format_type(a.atttypid, a.atttypmod),
  'type', format_type(item.oid, inside.size),
  'baseType', format_type(item.oid, -1) || CASE WHEN inside.is_array THEN '[]' ELSE '' END,
  'isArray', inside.is_array,
  'isDomain', own.typtype = 'd',
  'isGenerated', a.attgenerated <> '',
  'isReferenced', EXISTS (
    SELECT FROM pg_constraint JOIN pg_attribute k ON k.attrelid = confrelid AND k.attnum = ANY (confkey)
    WHERE k.attname = a.attname AND (confrelid = c.oid OR confrelid IN (SELECT relid FROM pg_partition_tree(c.oid)))
  ),
  'collation', CASE WHEN a.attcollation <> own.typcollation THEN a.attcollation::regcollation::text END,
  'preset', ${PRESET},
  'nativeEnum', CASE item.typtype WHEN 'e' THEN json_build_object(
    'name', (SELECT format('%I.%I', nspname, item.typname) FROM pg_namespace WHERE oid = item.typnamespace),
    'labels', ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = item.oid ORDER BY enumsortorder),
    'otherUsers', (
      SELECT json_agg(pg_describe_object(classid, objid, objsubid)) FROM pg_depend
      WHERE refobjid IN (item.oid, item.typarray) AND deptype = 'n' AND classid IN ('pg_class'::regclass, 'pg_proc'::regclass, 'pg_type'::regclass)
        AND (objid, objsubid) <> (a.attrelid, a.attnum)
        AND NOT EXISTS (SELECT FROM pg_attribute WHERE (attrelid, attnum) = (objid, objsubid) AND attinhcount > 0)
    )) END
))
FROM pg_attribute a
  JOIN pg_type own ON own.oid = a.atttypid
  CROSS JOIN LATERAL (
    WITH RECURSIVE layer(id, size, is_array, depth) AS (
      SELECT a.atttypid, a.atttypmod, false, 0
      UNION ALL
      SELECT CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END, greatest(size, typtypmod), is_array OR typtype <> 'd', depth + 1
      FROM layer JOIN pg_type ON oid = id AND (typtype = 'd' OR typcategory = 'A')
    ) SELECT * FROM layer ORDER BY depth DESC LIMIT 1
  ) inside
  JOIN pg_type item ON item.oid = inside.id
WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped`;

const KEY = `
SELECT json_agg(json_build_object('name', k.attname, 'sqlType', format_type(k.atttypid, k.atttypmod)) ORDER BY part.position)
FROM pg_index i, unnest(i.indkey) WITH ORDINALITY AS part(attnum, position)
  LEFT JOIN pg_attribute k ON k.attrelid = c.oid AND k.attnum = part.attnum
WHERE i.indrelid = c.oid AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND part.position <= i.indnkeyatts
GROUP BY i.indexrelid, i.indisprimary HAVING bool_and(k.attnotnull IS TRUE)
ORDER BY i.indisprimary DESC, bool_or(k.attname = $2::text), i.indexrelid LIMIT 1`;

// Only policies that say USING (true), for each command in $3, are known to hide nothing.
const HIDES_ROWS = `
row_security_active(c.oid) AND EXISTS (
  SELECT FROM unnest($3::text::"char"[]) AS command WHERE (
    SELECT bool_or(polpermissive AND is_open) AND bool_and(polpermissive OR is_open)
    FROM pg_policy, LATERAL (SELECT coalesce(pg_get_expr(polqual, polrelid) = 'true', NOT polpermissive) AS is_open) AS own
    WHERE polrelid = c.oid AND polcmd IN ('*', command)
      AND EXISTS (SELECT FROM unnest(polroles) AS id WHERE CASE id WHEN 0 THEN true ELSE pg_has_role(id, 'USAGE') END)
  ) IS NOT TRUE
)`;

const FACTS = `
SELECT json_build_object('columns', coalesce((${COLUMNS}), '[]'), 'key', coalesce((${KEY}), '[]'),
  'isPartitioned', c.relkind = 'p', 'hidesRows', ${HIDES_ROWS})::text AS facts
FROM pg_class c WHERE c.oid = to_regclass($1::text) AND c.relkind IN ('r', 'p', 'm')`;

/** Given a column, it prefers a key without it. It refuses a table of which this role may not see every row. */
export async function tableFacts(
  read: Read,
  name: TableName & { readonly column?: string },
  willUpdate = false,
): Promise<TableFacts | undefined> {
  const [[json] = []] = await read(FACTS, [qualified(name), name.column ?? '', willUpdate ? '{r,w}' : '{r}']);
  if (typeof json !== 'string') return undefined;
  const facts = JSON.parse(json) as Omit<TableFacts, 'columns'> & {
    columns: (PostgresColumn & { type: string })[];
    hidesRows: boolean;
  };
  if (facts.hidesRows) {
    const problem =
      'Found row-level security, which may hide rows from this role. ' +
      "Connect as a role with BYPASSRLS, or as the table's owner if security is not forced.";
    throw new ConversionError('UNSUPPORTED', problem, { table: name.table, column: name.column });
  }
  const columns = facts.columns.map((column) => ({
    ...column,
    dialect: postgres,
    location: { table: name.table, column: column.name },
    type: column.nativeEnum ? { name: 'enum' } : parseType(column.type),
  }));
  return { ...facts, columns };
}

/** Without its schema, which the catalogue prints or not as the search path has it. */
export function parseType(sqlType: string): ColumnType {
  return postgres.parseType(sqlType.replace(/^(?:\w+|(?:"[^"]*")+)\./, ''));
}

/** A value as Postgres prints it. Only for inet does a cast to text give something else, by adding the mask. */
export function asText(value: string, { type, isArray }: RealColumn): string {
  return type.name === 'inet' && !isArray ? `abbrev(${value})` : `${value}::text`;
}
