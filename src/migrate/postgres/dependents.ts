import { OWN_CHECK, OWN_CONDITION } from '../../dialects/member-check.js';
import { postgres } from '../../dialects/postgres/index.js';
import { quoteIdentifier, quoteText } from '../../dialects/quoting.js';
import { tokensOf } from '../../dialects/sql-tokens.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { qualified, type ColumnName } from '../options.js';
import { triggerCondition, usesValues } from '../sql-mentions.js';
import { FAMILY } from './catalogue.js';

/** What rests on a column, in the table and in those that inherit from it. */
export interface Dependents {
  readonly obstacles: string[];
  /** The column's own foreign keys, which hold only if no value changes. */
  readonly foreignKeys: string[];
  readonly ownChecks: string[];
  /** Postgres changes no type that a trigger names, so these go before it and after it. */
  readonly dropTriggers: string[];
  readonly createTriggers: string[];
}

const DEPENDENTS = `${FAMILY}
SELECT DISTINCT
  replace(pg_describe_object(d.classid, d.objid, d.objsubid), 'rule _RETURN on ', '') AS label,
  CASE
    WHEN con.confrelid = a.attrelid AND a.attnum = ANY (con.confkey) THEN 'other'
    WHEN con.contype = 'f' THEN 'foreign key'
    WHEN con.contype = 'c' AND con.coninhcount = 0 THEN CASE cardinality(con.conkey) WHEN 1 THEN 'check' ELSE 'expression' END
    WHEN i.indexrelid IS NOT NULL THEN 'expression'
    WHEN t.tgparentid = 0 THEN 'trigger'
    WHEN coalesce(con.oid, t.oid, seq.seqrelid) IS NOT NULL OR def.adnum = a.attnum OR d.classid = 'pg_statistic_ext'::regclass THEN 'kept'
    ELSE 'other'
  END AS kind,
  coalesce(con.conname, t.tgname)::text AS name,
  a.attrelid::regclass::text AS relation,
  concat_ws(', ', pg_get_expr(con.conbin, con.conrelid), pg_get_expr(i.indexprs, i.indrelid), pg_get_expr(i.indpred, i.indrelid), pg_get_triggerdef(t.oid)) AS definition,
  (
    WITH RECURSIVE copy(id) AS (SELECT t.oid UNION SELECT oid FROM pg_trigger, copy WHERE tgparentid = id)
    SELECT json_agg(json_build_array(tgrelid::regclass::text, tgenabled, obj_description(oid, 'pg_trigger')))::text
    FROM copy JOIN pg_trigger ON oid = id
  ) AS copies
FROM family
  JOIN pg_attribute a ON a.attrelid = family.id AND a.attname = $2::text
  JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = a.attrelid AND d.refobjsubid = a.attnum
  LEFT JOIN pg_constraint con ON d.classid = 'pg_constraint'::regclass AND con.oid = d.objid
  LEFT JOIN pg_index i ON d.classid = 'pg_class'::regclass AND i.indexrelid = d.objid
  LEFT JOIN pg_sequence seq ON d.classid = 'pg_class'::regclass AND seq.seqrelid = d.objid
  LEFT JOIN pg_trigger t ON d.classid = 'pg_trigger'::regclass AND t.oid = d.objid
  LEFT JOIN pg_attrdef def ON d.classid = 'pg_attrdef'::regclass AND def.oid = d.objid
ORDER BY label`;

const TRIGGER_STATES: Partial<Record<string, string>> = { D: 'DISABLE', R: 'ENABLE REPLICA', A: 'ENABLE ALWAYS' };

export async function dependentsOf(session: PostgresSession, name: ColumnName): Promise<Dependents> {
  const found: Dependents = { obstacles: [], foreignKeys: [], ownChecks: [], dropTriggers: [], createTriggers: [] };
  for (const row of await session.query(DEPENDENTS, [qualified(name), name.column])) {
    const [label, definition, ownName] = [row.label ?? '', row.definition ?? '', row.name ?? ''];
    const tokens = tokensOf(definition, postgres);
    if (row.kind === 'kept') continue;
    if (row.kind === 'foreign key') found.foreignKeys.push(label);
    else if (row.kind === 'check' && OWN_CHECK.test(ownName) && OWN_CONDITION.test(definition))
      found.ownChecks.push(ownName);
    else if (
      row.kind === 'other' ||
      usesValues(row.kind === 'trigger' ? triggerCondition(tokens) : tokens, name.column)
    ) {
      found.obstacles.push(label);
    } else if (row.kind === 'trigger') {
      const trigger = quoteIdentifier(ownName);
      found.dropTriggers.push(`DROP TRIGGER ${trigger} ON ${row.relation}`);
      found.createTriggers.push(definition);
      // Each partition has a copy of the trigger, with a state of its own.
      for (const [relation, enabled, comment] of JSON.parse(row.copies ?? '[]') as [string, string, string | null][]) {
        const state = TRIGGER_STATES[enabled] ?? 'ENABLE';
        found.createTriggers.push(`ALTER TABLE ONLY ${relation} ${state} TRIGGER ${trigger}`);
        if (comment) found.createTriggers.push(`COMMENT ON TRIGGER ${trigger} ON ${relation} IS ${quoteText(comment)}`);
      }
    }
  }
  return found;
}
