import { OWN_CHECK } from '../../dialects/member-check.js';
import { tokensOf, unquoted, type Token } from '../../dialects/sql-tokens.js';
import { sqlite } from '../../dialects/sqlite/index.js';
import { mentions, usesValues } from '../sql-mentions.js';

export interface ColumnEdit {
  readonly type: string | undefined;
  /** SQL for the default, if it changes. */
  readonly preset: string | undefined;
  /** The constraint that takes the place of our own CHECK. */
  readonly check: string | undefined;
}

/** A CREATE TABLE statement, as far as it concerns one column. */
export interface TableSql {
  readonly obstacles: readonly string[];
  /** Our own CHECK, and the column as it is spelled in there. */
  readonly ownCheck: { readonly name: string; readonly subject: string } | undefined;
  /** The statement with this edit, and otherwise as it was. */
  edited(edit: ColumnEdit): string;
}

type Splice = readonly [start: number, end: number, text: string];

const TABLE_CONSTRAINTS = ['constraint', 'primary', 'unique', 'check', 'foreign'];
const COLUMN_CONSTRAINTS = [...TABLE_CONSTRAINTS, 'not', 'null', 'default', 'collate', 'references', 'generated', 'as'];

export function parseTable(sql: string, column: string): TableSql {
  const tokens = tokensOf(sql, sqlite);
  const at = (index: number): Token => tokens[index] as Token;
  const find = (from: number, test: (token: Token, index: number) => boolean): number =>
    tokens.findIndex((token, index) => index >= from && test(token, index));
  const closing = (open: number): number => find(open + 1, ({ depth }) => depth === at(open).depth);
  const isSeparator = ({ text, depth }: Token): boolean => depth === 0 || (depth === 1 && text === ',');

  const start = find(
    1,
    ({ depth, word, text }, index) =>
      depth === 1 &&
      isSeparator(at(index - 1)) &&
      !TABLE_CONSTRAINTS.includes(word ?? '') &&
      unquoted(text) === column.toLowerCase(),
  );
  const end = find(start, isSeparator);
  const typeEnd = find(
    start + 1,
    ({ word, depth }, index) => index === end || (depth === 1 && COLUMN_CONSTRAINTS.includes(word ?? '')),
  );
  const keyword = find(
    typeEnd,
    ({ word, depth }, index) => index === end || (depth === 1 && word === 'default' && at(index - 1).word !== 'set'),
  );

  const obstacles: string[] = [];
  const ownChecks: (NonNullable<TableSql['ownCheck']> & { first: number; last: number })[] = [];
  for (const [index, { word, depth }] of tokens.entries()) {
    if (depth !== 1 || (word !== 'check' && word !== 'as')) continue;
    const last = closing(index + 1);
    const expression = tokens.slice(index + 2, last);
    const name = at(index - 2).word === 'constraint' ? at(index - 1).text.replace(/^["`[']|["`\]']$/g, '') : undefined;
    const subjectEnd = expression.findIndex((token) => token.word === 'is');
    // A name alone could be the application's own.
    const isOurs =
      name &&
      OWN_CHECK.test(name) &&
      / IS NULL OR CASE .* ELSE 0 END$/s.test(sql.slice(at(index).start, at(last - 1).end));
    if (isOurs && mentions(expression.slice(subjectEnd - 1, subjectEnd), column)) {
      ownChecks.push({
        name,
        subject: sql.slice(at(index + 2).start, at(index + 1 + subjectEnd).end),
        first: index - 2,
        last,
      });
    } else if (usesValues(expression, column)) {
      const kind = word === 'check' ? 'the CHECK' : 'the generated column';
      obstacles.push(`${kind} ${name ?? sql.slice(at(index + 1).start, at(last).end)}`);
    }
  }

  const defaultSplice = (preset: string): Splice => {
    const { text, start: from } = at(keyword + 1);
    const last = text === '(' ? closing(keyword + 1) : keyword + (text === '-' || text === '+' ? 2 : 1);
    // Each ORM reads a default back as it writes one: TypeORM in parentheses, Drizzle without.
    return [
      from,
      at(last).end,
      text === '(' && !preset.startsWith('(') ? `(${preset})` : ` ${preset}`.slice(from > at(keyword).end ? 1 : 0),
    ];
  };

  return {
    obstacles,
    ownCheck: ownChecks[0],
    edited({ type, preset, check }) {
      const splices = ownChecks.map(({ first, last }, index): Splice => {
        if (check && index === 0) return [at(first).start, at(last).end, check];
        const isAlone = at(first - 1).text === ',' && isSeparator(at(last + 1));
        return [at(isAlone ? first - 1 : first).start, at(last).end, ''];
      });
      if (type !== undefined) splices.push([at(start).end, at(typeEnd - 1).end, ` ${type}`]);
      if (preset !== undefined) splices.push(defaultSplice(preset));
      return splices
        .sort(([a], [b]) => b - a)
        .reduce((text, [from, to, put]) => text.slice(0, from) + put + text.slice(to), sql);
    },
  };
}
