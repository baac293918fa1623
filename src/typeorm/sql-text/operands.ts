import { isStatement, resolve, scopesOf, type Reference, type Scope } from './scopes.js';
import { listOfNodes, pathOf, splitAt, type SqlNode } from './tree.js';

/** One side of a comparison, by its place in the SQL. */
export interface Operand {
  readonly start: number;
  readonly end: number;
  readonly reference?: Reference;
  readonly isNull?: boolean;
  readonly parameter?: { readonly name: string; readonly isList: boolean };
  /** The type that a parameter, or an array, is cast to. */
  readonly cast?: string | undefined;
  /** Those of a list in parentheses. */
  readonly items?: readonly Operand[];
  /** Those of `ARRAY[…]`. */
  readonly elements?: readonly Operand[];
  /** The parameters that an expression may give as its own value, as in `COALESCE(:a, :b)`. */
  readonly outcomes?: readonly Operand[];
  /** What a subquery selects, if that is one column. */
  readonly selected?: Reference | undefined;
}

export function operandOf(nodes: readonly SqlNode[], scope: Scope): Operand {
  const [first, second] = nodes;
  const place = { start: first?.start ?? 0, end: nodes.at(-1)?.end ?? 0 };
  const operands = (parts: readonly (readonly SqlNode[])[]): Operand[] => parts.map((part) => operandOf(part, scope));
  const path = pathOf(nodes);
  if (path) return { ...place, reference: resolve(path, scope), isNull: first?.word === 'null' };
  if (first?.text === '(' && first.children?.length && !second && !isStatement(first.children)) {
    const items = operands(listOfNodes(first.children));
    return items.length > 1 ? { ...place, items } : { ...items[0], ...place };
  }
  const [[value, brackets, ...rest], cast] = withoutCast(nodes);
  const [, dots, name] = /^:(\.\.\.)?([\w.]+)$/.exec(value?.text ?? '') ?? [];
  if (name && !brackets) return { ...place, cast, parameter: { name, isList: !!dots } };
  if (value?.word === 'array' && brackets?.text === '[' && brackets.children?.length && rest.length === 0)
    return { ...place, cast, elements: operands(listOfNodes(brackets.children)) };
  const branches = operands(branchesOf(nodes));
  const outcomes = branches.flatMap((branch) => (branch.parameter ? branch : (branch.outcomes ?? [])));
  return { ...place, outcomes, selected: second ? undefined : selectedBy(first?.children, scope) };
}

function selectedBy(statement: readonly SqlNode[] | undefined, outer: Scope): Reference | undefined {
  const [[, scope] = [], united] = statement && isStatement(statement) ? scopesOf(statement, outer) : [];
  const path = !united && scope?.results.length === 1 ? pathOf(scope.results[0]?.expression ?? []) : undefined;
  return path && resolve(path, scope, false);
}

function withoutCast(nodes: readonly SqlNode[]): [value: readonly SqlNode[], type?: string] {
  const isCall = nodes[0]?.word === 'cast' && nodes.length === 2;
  const [value = [], type, more] = isCall
    ? splitAt(nodes[1]?.children ?? [], ({ word }) => word === 'as')
    : splitAt(nodes, ({ text }) => text === '::');
  const cast = type?.map(({ text }) => text).join(' ') ?? '';
  return !more && /^[\w ."[(]+$/.test(cast) && !/ (?:collate|at) /i.test(cast) ? [value, cast] : [nodes];
}

/** The parts of which an expression picks one and gives it unchanged. */
function branchesOf(nodes: readonly SqlNode[]): (readonly SqlNode[])[] {
  const [first, second] = nodes;
  if (nodes.at(-2)?.word === 'collate') return [nodes.slice(0, -2)];
  if (/^(?:coalesce|ifnull|nullif)$/.test(first?.word ?? '') && nodes.length === 2)
    return listOfNodes(second?.children ?? []);
  if (!first?.children || second) return [];
  if (first.text === '(') return first.children[0]?.word === 'select' ? [first.children.slice(1)] : [];
  const [, ...arms] = splitAt(first.children, ({ word }) => word === 'when' || word === 'else');
  return arms.map((arm) => splitAt(arm, ({ word }) => word === 'then').at(-1) ?? []);
}
