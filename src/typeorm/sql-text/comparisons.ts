import { operandOf, type Operand } from './operands.js';
import { isStatement, scopesOf, type Scope } from './scopes.js';
import { isWordAmong, listOfNodes, splitAt, words, type SqlNode } from './tree.js';

export interface Comparison {
  readonly start: number;
  readonly end: number;
  readonly left: Operand;
  /** In lower case, without its negation. `set` is an assignment. */
  readonly operator: string;
  /** It spans only the value, which SQL of the application's compares with the column, as in `CASE column WHEN value`. */
  readonly isValueOnly?: boolean;
  readonly isNegated: boolean;
  readonly right: readonly Operand[];
}

// Each operator by its words, with the plain form of it. A `!` marks a negation.
const OPERATORS = new Map([
  ...['=', '<', '<=', '>', '>=', '@>', '<@', '&&'].map((text) => [text, text] as const),
  ...['in', 'between', 'like', 'ilike'].flatMap((word) => [
    [word, word] as const,
    [`not ${word}`, `!${word}`] as const,
  ]),
  ...Object.entries({ '==': '=', '<>': '!=', '!=': '!=', is: 'is', 'is not': '!is' }),
  ...Object.entries({ 'is not distinct from': 'is', 'is distinct from': '!is' }),
]);

// An operand reaches from one of these to the next.
const BOUNDARIES =
  words(`and or not is in between like ilike escape when then else select distinct from where on using having
  group order by limit offset fetch for window set returning do as asc desc nulls join inner left right full cross natural`);

/** The comparisons in a statement or in a part of one, each before those inside it. */
export function comparisonsIn(nodes: readonly SqlNode[], outer: Scope): Comparison[] {
  const parts = isStatement(nodes) ? scopesOf(nodes, outer) : [[nodes, outer] as const];
  return parts.flatMap(([part, scope]) => [
    ...ownComparisons(part, scope).flatMap((comparison) => [comparison, ...outcomesOf(comparison)]),
    ...insertedIn(part, scope),
    ...part.flatMap(({ text, children }) =>
      children ? [...(text === '(' ? [] : armsOf(children, scope)), ...comparisonsIn(children, scope)] : [],
    ),
  ]);
}

export function operandsOf({ left, right }: Comparison): Operand[] {
  return [left, ...right].flatMap((operand) => operand.items ?? operand.elements ?? operand);
}

/** The parameter's name, if this is `:name IS NULL`. */
export function testedForNull({ left, operator, right }: Comparison): string | undefined {
  return operator === 'is' && right[0]?.isNull ? left.parameter?.name : undefined;
}

function ownComparisons(nodes: readonly SqlNode[], scope: Scope): Comparison[] {
  const isBoundary = (at: number): boolean => {
    const node = nodes[at];
    const isFunction = /^(?:left|right)$/.test(node?.word ?? '') && nodes[at + 1]?.children;
    return (
      !node || /^[,;]$/.test(node.text) || OPERATORS.has(node.text) || (isWordAmong(node, BOUNDARIES) && !isFunction)
    );
  };
  const reach = (from: number, step: 1 | -1): number => {
    let at = from;
    while (!isBoundary(at)) at += step;
    return at;
  };
  const found: Comparison[] = [];
  let isInSet = false;
  for (let at = 0; at < nodes.length; at++) {
    const word = nodes[at]?.word ?? '';
    if (/^(?:set|from|where|returning)$/.test(word)) isInSet = word === 'set';
    const [operator, length] = operatorAt(nodes, at);
    if (!operator) continue;
    const [before, after] = [reach(at - 1, -1), reach(at + length, 1)];
    const last = operator.endsWith('between') && nodes[after]?.word === 'and' ? reach(after + 1, 1) : after;
    const sides = [
      nodes.slice(before + 1, at),
      nodes.slice(at + length, after),
      ...(last > after ? [nodes.slice(after + 1, last)] : []),
    ];
    const isAssignment = isInSet && /^(?:set|,)$/i.test(nodes[before]?.text ?? '');
    // In `a = b = c`, b is compared with only one of the others.
    const isChained =
      OPERATORS.has(nodes[before]?.text ?? '') &&
      !found.some(({ operator, right }) => operator === 'set' && right[0]?.start === sides[0]?.[0]?.start);
    if (!isChained && sides.every(({ length }) => length > 0))
      found.push(comparisonOf(isAssignment ? 'set' : operator, sides, scope));
    at += length - 1;
  }
  return found;
}

function operatorAt(nodes: readonly SqlNode[], at: number): [operator: string | undefined, length: number] {
  const texts = nodes.slice(at, at + 4).map(({ word, text, name }) => word ?? (name === undefined ? text : ''));
  const length =
    [4, 3, 2, 1].find((count) => OPERATORS.has(texts.slice(0, count).join(' ')) && count <= texts.length) ?? 0;
  return [OPERATORS.get(texts.slice(0, length).join(' ')), length];
}

function comparisonOf(
  given: string,
  [leftNodes = [], ...sides]: readonly (readonly SqlNode[])[],
  scope: Scope,
): Comparison {
  const [first, second] = sides[0] ?? [];
  const left = operandOf(leftNodes, scope);
  const place = { start: left.start, end: sides.at(-1)?.at(-1)?.end ?? left.end, left };
  const [operator, isNegated] = [given.replace('!', ''), given.startsWith('!')];
  if (operator === 'in' && first?.children && !second && !isStatement(first.children) && first.children.length > 0) {
    const list = first.children.slice(first.children[0]?.word === 'values' ? 1 : 0);
    return { ...place, operator, isNegated, right: listOfNodes(list).map((item) => operandOf(item, scope)) };
  }
  if (/^(?:any|some|all)$/.test(first?.word ?? '') && second?.children?.length && sides[0]?.length === 2) {
    // `= ANY` is IN, and `<> ALL` is NOT IN.
    const isIn = operator === '=' && isNegated === (first?.word === 'all');
    const list = isStatement(second.children) ? [second] : second.children;
    return { ...place, operator: isIn ? 'any' : 'every', isNegated, right: [operandOf(list, scope)] };
  }
  return { ...place, operator, isNegated, right: sides.map((side) => operandOf(side, scope)) };
}

/** An INSERT assigns each of its values, or each result of its select, to the column in the same place. */
function insertedIn(nodes: readonly SqlNode[], scope: Scope): Comparison[] {
  const target = scope.sources.find(({ alias }) => alias === 'excluded');
  const start = nodes.findIndex(({ word }) => word === 'into');
  if (!target || start < 0) return [];
  const [own = []] = splitAt(nodes.slice(start), ({ word }) => word === 'conflict' || word === 'returning');
  const [names = [], ...groups] = own.flatMap(({ children }) => (children ? [children] : []));
  const results = (from: Scope): (readonly SqlNode[])[] => from.results.map(({ expression }) => expression);
  const rows = own.some(({ word }) => word === 'select')
    ? [results(scope)]
    : groups.map((group) =>
        isStatement(group) ? results(scopesOf(group, scope)[0]?.[1] ?? scope) : listOfNodes(group),
      );
  return listOfNodes(names).flatMap(([name], at) => {
    const reference = name && target.find(name);
    if (!reference) return [];
    const values = rows.map((row) => operandOf(row[at] ?? [], scope));
    return values
      .flatMap((value) => (value.parameter || value.elements ? value : (value.outcomes ?? [])))
      .map((value) => valueFor({ start: name.start, end: name.end, reference }, 'set', value));
  });
}

/** In `CASE column WHEN value`, each value is compared with the column. */
function armsOf(nodes: readonly SqlNode[], scope: Scope): Comparison[] {
  const [subject = [], ...arms] = splitAt(nodes, ({ word }) => word === 'when');
  return arms.flatMap((arm) => {
    const [value = []] = splitAt(arm, ({ word }) => word === 'then');
    if (subject.length === 0 || value.length === 0) return [];
    return valueFor(operandOf(subject, scope), '=', operandOf(value, scope));
  });
}

/** In `column = COALESCE(:value, column)` and in `:value IN (SELECT column …)` too, the value meets the column as it is. */
function outcomesOf({ left, operator, right }: Comparison): Comparison[] {
  if (!/^(?:[<>]?=|[<>]|i[ns]|any|every|between|set)$/.test(operator)) return [];
  const meeting = (side: Operand, other: Operand): Comparison[] => {
    // The list of ANY is one parameter, which holds no single value.
    if (side === left && /^(?:any|every)$/.test(operator)) return [];
    const values = side.selected && other.parameter ? [other] : (other.outcomes ?? []);
    return values.map((value) =>
      valueFor(side.selected ? { ...side, reference: side.selected } : side, operator, value),
    );
  };
  return right.flatMap((other) => [...meeting(left, other), ...meeting(other, left)]);
}

function valueFor(column: Operand, operator: string, value: Operand): Comparison {
  const { start, end } = value;
  return { start, end, left: column, operator, isNegated: false, isValueOnly: true, right: [value] };
}
