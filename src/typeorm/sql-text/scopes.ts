import type { EntityMetadata } from 'typeorm';
import type { Column } from '../conversion.js';
import { isWordAmong, listOfNodes, named, pathOf, spellingOf, splitAt, words, type SqlNode } from './tree.js';

/** What a name in a statement stands for: a column of each entity that maps its table, or none if it is something else. */
export interface Reference {
  readonly columns: readonly Column[];
  /** The name that the table has in the statement. */
  readonly alias?: string | undefined;
}

/** A table, a subquery or a function in FROM. `find` gives `undefined` if it is known to have no such column. */
interface Source {
  readonly alias: string | undefined;
  readonly isUnknown?: boolean;
  find(name: SqlNode): Reference | undefined;
}

/** The names that one SELECT, UPDATE, DELETE or INSERT can use. */
export interface Scope {
  readonly parent?: Scope;
  readonly entitiesOf: (path: readonly SqlNode[]) => readonly EntityMetadata[];
  readonly commonTables: Source[];
  readonly sources: Source[];
  /** The selected expressions, with their result names. */
  readonly results: { readonly name: string | undefined; readonly expression: readonly SqlNode[] }[];
}

const OTHER: Reference = { columns: [] };
const STATEMENTS = words('select with update delete insert');
const SET_OPERATORS = words('union intersect except');
const CLAUSES = words(
  'from where group having window order limit offset fetch for set values select returning conflict',
);
const AFTER_TABLE = words(
  `${[...CLAUSES].join(' ')} on using join inner left right full cross natural indexed not default`,
);
const BEFORE_TABLE = words('only lateral or abort fail ignore replace rollback');

export function isStatement(nodes: readonly SqlNode[] | undefined): boolean {
  return isWordAmong(nodes?.[0], STATEMENTS);
}

/** Each part of a UNION has a scope of its own, and sees the common tables of the first. */
export function scopesOf(statement: readonly SqlNode[], outer: Scope): [readonly SqlNode[], Scope][] {
  const parent: Scope = { ...outer, parent: outer, sources: [], results: [], commonTables: [...outer.commonTables] };
  if (statement[0]?.word === 'with') addCommonTables(statement, parent);
  return splitAt(statement, (node) => isWordAmong(node, SET_OPERATORS)).map((nodes) => {
    const scope: Scope = { ...parent, sources: [], results: resultsOf(nodes) };
    addSources(nodes, scope, false);
    return [nodes, scope];
  });
}

export function resolve(path: readonly SqlNode[], scope: Scope | undefined, seesResults = true): Reference {
  const [name, table] = [path.at(-1), path.at(-2)];
  if (!name || !scope) return OTHER;
  const sources = table ? named(scope.sources, table, ({ alias }) => alias) : scope.sources;
  for (const source of sources) {
    const found = source.find(name);
    if (found) return found;
  }
  if (table ? sources.length > 0 : sources.some(({ isUnknown }) => isUnknown)) return OTHER;
  // SQLite lets a condition use a result's name.
  return (!table && seesResults ? resultOf(name, scope) : undefined) ?? resolve(path, scope.parent);
}

export function resultOf(name: SqlNode, scope: Scope): Reference | undefined {
  const [result] = named(scope.results, name, (each) => each.name);
  if (result) return resolve(pathOf(result.expression) ?? [], scope, false);
  for (const { expression } of scope.results.filter((each) => each.expression.at(-1)?.text === '*')) {
    const found = resolve([...expression.slice(0, -1).filter((node) => node.text !== '.'), name], scope, false);
    if (found !== OTHER) return found;
  }
  return undefined;
}

function resultsOf(nodes: readonly SqlNode[]): Scope['results'] {
  let start = nodes.findIndex(({ word }) => word === 'select') + 1;
  if (start === 0) return [];
  if (nodes[start]?.word === 'distinct') start += nodes[start + 1]?.word === 'on' ? 3 : 1;
  const [list = []] = splitAt(nodes.slice(start), (node) => isWordAmong(node, CLAUSES));
  return listOfNodes(list).map((item) => {
    const last = item.at(-1);
    const length = item.at(-2)?.word === 'as' ? -2 : pathOf(item) || last?.name === undefined ? item.length : -1;
    return { name: last && spellingOf(last), expression: item.slice(0, length) };
  });
}

function addCommonTables(nodes: readonly SqlNode[], scope: Scope): void {
  const [definitions = []] = splitAt(nodes.slice(nodes[1]?.word === 'recursive' ? 2 : 1), (node) =>
    isWordAmong(node, STATEMENTS),
  );
  for (const [name, columns, ...rest] of listOfNodes(definitions)) {
    // Its own name means nothing known inside it, so a recursive one ends.
    const inner = { ...scope, commonTables: [...scope.commonTables] };
    if (name)
      scope.commonTables.unshift(subquery(spellingOf(name), rest.at(-1)?.children ?? [], inner, columns?.children));
  }
}

function addSources(nodes: readonly SqlNode[], scope: Scope, startsWithSource: boolean): void {
  let isInFrom = startsWithSource;
  if (startsWithSource) addSource(nodes, scope);
  for (const [at, { word, text }] of nodes.entries()) {
    const before = nodes[at - 1]?.word ?? '';
    const opens =
      (word === 'from' && before !== 'distinct') ||
      (word === 'update' && !['for', 'do', 'key'].includes(before)) ||
      (word === 'using' && !nodes[at + 1]?.children) ||
      word === 'join' ||
      word === 'into';
    if (opens || (isInFrom && text === ',')) addSource(nodes.slice(at + 1), scope);
    const [target] = scope.sources;
    if (word === 'into' && target) scope.sources.push({ ...target, alias: 'excluded' });
    isInFrom = opens || (isInFrom && (before === 'distinct' || !CLAUSES.has(word ?? '')));
  }
}

function addSource(given: readonly SqlNode[], scope: Scope): void {
  const nodes = given.slice(given.findIndex((node) => !isWordAmong(node, BEFORE_TABLE)));
  let end = 1;
  while (nodes[end]?.text === '.') end += 2;
  const [path = [], body] = [pathOf(nodes.slice(0, end)), nodes[0]?.children];
  if (body && !isStatement(body) && !isWordAmong(body[0], CLAUSES)) return addSources(body, scope, true);
  // A function's arguments, or the columns of an INSERT.
  if (nodes[end]?.children) end++;
  if (nodes[end]?.word === 'as') end++;
  const own = nodes[end]?.name !== undefined && !isWordAmong(nodes[end], AFTER_TABLE) ? nodes[end] : path.at(-1);
  const alias = own && spellingOf(own);
  const [common] = path.length === 1 ? named(scope.commonTables, path[0] as SqlNode, (each) => each.alias) : [];
  // A subquery sees only the sources before it. The latest comes first, as that of INSERT … SELECT must.
  const source = body
    ? subquery(alias, body, { ...scope, sources: [...scope.sources], results: [] }, nodes[end + 1]?.children)
    : common;
  scope.sources.unshift(source ? { ...source, alias } : table(alias, scope.entitiesOf(path)));
}

function table(alias: string | undefined, entities: readonly EntityMetadata[]): Source {
  return {
    alias,
    isUnknown: entities.length === 0,
    find(name) {
      const stored = entities.flatMap(({ columns }) => columns).filter(({ isVirtualProperty }) => !isVirtualProperty);
      const columns = named(stored, name, ({ databaseName }) => databaseName);
      return columns.length > 0 ? { columns, alias } : undefined;
    },
  };
}

function subquery(
  alias: string | undefined,
  body: readonly SqlNode[],
  outer: Scope,
  names: readonly SqlNode[] = [],
): Source {
  const scope = isStatement(body) ? scopesOf(body, outer)[0]?.[1] : undefined;
  const renamed = listOfNodes(names)
    .flat()
    .map((name, at) => ({ name: spellingOf(name), expression: scope?.results[at]?.expression ?? [] }));
  return {
    alias,
    isUnknown: !scope || scope.sources.some(({ isUnknown }) => isUnknown),
    find: (name) => scope && resultOf(name, renamed.length > 0 ? { ...scope, results: renamed } : scope),
  };
}
