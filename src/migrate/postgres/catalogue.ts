import type { ColumnType } from '../../dialects/dialect.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { qualified, type ColumnName } from '../options.js';
import { notFound } from '../table-column.js';

export interface ColumnFacts {
  /** As SQL. */
  readonly sqlType: string;
  /** Of the items of an array, and of what a domain is built on. */
  readonly type: ColumnType;
  readonly isArray: boolean;
  readonly isDomain: boolean;
  readonly isGenerated: boolean;
  readonly isReferenced: boolean;
  readonly collation: string | null;
  readonly preset: string | null;
  readonly nativeEnum: {
    readonly name: string;
    readonly labels: string[];
    readonly otherUsers: string[] | null;
  } | null;
  /** The primary key, or else a unique index without NULLs. */
  readonly key: readonly { readonly name: string; readonly sqlType: string }[];
}

const FACTS = `
SELECT json_build_object(
  'sqlType', format_type(a.atttypid, a.atttypmod),
  'type', format_type(item.oid, CASE own.typtype WHEN 'd' THEN own.typtypmod ELSE a.atttypmod END),
  'isArray', base.typcategory = 'A',
  'isDomain', own.typtype = 'd',
  'isGenerated', a.attgenerated <> '',
  'isReferenced', EXISTS (SELECT FROM pg_constraint WHERE confrelid = a.attrelid AND a.attnum = ANY (confkey)),
  'collation', CASE WHEN a.attcollation <> own.typcollation THEN a.attcollation::regcollation::text END,
  'preset', (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = a.attrelid AND adnum = a.attnum),
  'nativeEnum', CASE item.typtype WHEN 'e' THEN json_build_object(
    'name', (SELECT format('%I.%I', nspname, item.typname) FROM pg_namespace WHERE oid = item.typnamespace),
    'labels', ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = item.oid ORDER BY enumsortorder),
    'otherUsers', (
      SELECT json_agg(pg_describe_object(classid, objid, objsubid)) FROM pg_depend
      WHERE refobjid IN (item.oid, item.typarray) AND deptype = 'n' AND classid IN ('pg_class'::regclass, 'pg_proc'::regclass, 'pg_type'::regclass)
        AND (objid, objsubid) <> (a.attrelid, a.attnum)
        AND NOT EXISTS (SELECT FROM pg_attribute WHERE (attrelid, attnum) = (objid, objsubid) AND attinhcount > 0)
    )) END,
  'key', coalesce((
    SELECT json_agg(json_build_object('name', k.attname, 'sqlType', format_type(k.atttypid, k.atttypmod)) ORDER BY part.position)
    FROM pg_index i, unnest(i.indkey) WITH ORDINALITY AS part(attnum, position)
      LEFT JOIN pg_attribute k ON k.attrelid = a.attrelid AND k.attnum = part.attnum
    WHERE i.indrelid = a.attrelid AND i.indisunique AND i.indisvalid AND i.indpred IS NULL AND part.position <= i.indnkeyatts
    GROUP BY i.indexrelid, i.indisprimary HAVING bool_and(k.attnotnull IS TRUE)
    ORDER BY i.indisprimary DESC, bool_or(k.attnum = a.attnum), i.indexrelid LIMIT 1
  ), '[]')
)::text AS facts
FROM pg_attribute a
  JOIN pg_class c ON c.oid = a.attrelid AND c.relkind IN ('r', 'p')
  JOIN pg_type own ON own.oid = a.atttypid
  JOIN pg_type base ON base.oid = CASE own.typtype WHEN 'd' THEN own.typbasetype ELSE own.oid END
  JOIN pg_type item ON item.oid = CASE base.typcategory WHEN 'A' THEN base.typelem ELSE base.oid END
WHERE a.attrelid = to_regclass($1::text) AND a.attname = $2::text AND a.attnum > 0`;

export async function columnFacts(session: PostgresSession, name: ColumnName): Promise<ColumnFacts> {
  const [row] = await session.query(FACTS, [qualified(name), name.column]);
  if (!row?.facts) {
    const tables = await session.query(
      "SELECT FROM pg_class WHERE oid = to_regclass($1::text) AND relkind IN ('r', 'p')",
      [qualified(name)],
    );
    throw notFound(tables.length > 0 ? 'column' : 'table', name);
  }
  const facts = JSON.parse(row.facts) as Omit<ColumnFacts, 'type'> & { type: string };
  return { ...facts, type: facts.nativeEnum ? { name: 'enum' } : parseType(facts.type) };
}

function parseType(sqlType: string): ColumnType {
  const [sizes = '', first, second] = /\((\d+)(?:,(-?\d+))?\)/.exec(sqlType) ?? [];
  const name = sqlType.replace(sizes, '').replace(/^.*\./, '');
  const [size, scale] = [first, second].map((digits) => (digits === undefined ? undefined : Number(digits)));
  return name.startsWith('character') ? { name, length: size } : { name, precision: size, scale };
}
