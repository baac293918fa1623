import type { Token } from '../../dialects/sql-tokens.js';

/** A token, or a part in parentheses, in brackets or from CASE to END, which stands as its first token and has `children`. */
export interface SqlNode extends Token {
  readonly children?: readonly SqlNode[];
}

const CLOSERS = new Map(Object.entries({ '(': ')', '[': ']', case: 'end' }));

export function treeOf(tokens: readonly Token[]): SqlNode[] {
  const open: { opener: Token; closer: string; outer: SqlNode[] }[] = [];
  let nodes: SqlNode[] = [];
  for (const [index, given] of tokens.entries()) {
    // After a dot, a keyword is a name like any other.
    const token = tokens[index - 1]?.text === '.' ? { ...given, word: undefined } : given;
    const last = open.at(-1);
    const mark = token.word ?? (token.name === undefined ? token.text : '');
    const closer = CLOSERS.get(mark);
    if (closer) {
      open.push({ opener: token, closer, outer: nodes });
      nodes = [];
    } else if (last?.closer === mark) {
      last.outer.push({ ...last.opener, word: undefined, name: undefined, end: token.end, children: nodes });
      nodes = last.outer;
      open.pop();
    } else nodes.push(token);
  }
  // What is not closed is for the database to refuse.
  return open.length === 0 ? nodes : [];
}

export function splitAt(nodes: readonly SqlNode[], isSeparator: (node: SqlNode) => boolean): SqlNode[][] {
  const parts: SqlNode[][] = [[]];
  for (const node of nodes) {
    if (isSeparator(node)) parts.push([]);
    else parts.at(-1)?.push(node);
  }
  return parts;
}

export function listOfNodes(nodes: readonly SqlNode[]): SqlNode[][] {
  return splitAt(nodes, ({ text }) => text === ',');
}

export function isWordAmong(node: SqlNode | undefined, words: ReadonlySet<string>): boolean {
  return words.has(node?.word ?? '');
}

export function words(list: string): ReadonlySet<string> {
  return new Set(list.split(/\s+/));
}

/** The names in `schema.table.column`, if that is all there is. */
export function pathOf(nodes: readonly SqlNode[]): SqlNode[] | undefined {
  const isPath =
    nodes.length % 2 === 1 && nodes.every((node, at) => (at % 2 ? node.text === '.' : node.name !== undefined));
  return isPath ? nodes.filter((_, at) => at % 2 === 0) : undefined;
}

/** Those of `items` that a name means: the ones spelled just so, or else the ones in another letter case. */
export function named<Item>(items: readonly Item[], node: SqlNode, nameOf: (item: Item) => string | undefined): Item[] {
  const alike = items.filter((item) => nameOf(item)?.toLowerCase() === node.name);
  const exact = alike.filter((item) => nameOf(item) === spellingOf(node));
  return exact.length > 0 ? exact : alike;
}

export function spellingOf({ text, name }: SqlNode): string | undefined {
  return text.startsWith('"') ? text.slice(1, -1).replaceAll('""', '"') : name;
}
