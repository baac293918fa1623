import type { DataSource, Driver } from 'typeorm';
import { isBytes } from '../../core/built-in-objects.js';
import { derive } from '../../core/derive.js';
import { toHex } from '../../core/formats/hex.js';
import { columnError } from '../../dialects/column-codec.js';
import { keyCodecOf, type Entity } from '../conversion.js';
import { StoredValue } from '../filters/stored-value.js';
import { entityOf, type Query } from '../query.js';
import type { State } from '../state.js';
import { showStoredKeys } from './stored-keys.js';
import { isToken, toToken } from './tokens.js';

const GIVES_TOKENS = Symbol('gives tokens');

/**
 * Loads relation ids and the `query` strategy through converted keys. TypeORM matches relation ids to their rows by
 * printing keys, as the builder's own driver hydrates them. For the `query` strategy it calls the builder's own
 * `relationLoader`, then binds and compares the keys of the entities on both sides. So `load` is given another driver and
 * loader for its builder, if it needs them.
 */
export async function matchingStoredKeys<Result>(
  state: State,
  query: Query,
  dataSource: DataSource,
  pagingDriver: Driver | undefined,
  load: (changes: Partial<DataSource> | undefined) => Promise<Result>,
): Promise<Result> {
  if (!matchesRowsByKey(query)) return load(pagingDriver && { driver: pagingDriver });
  const { driver, relationLoader } = dataSource;
  const cleanUps: (() => void)[] = [];
  const loader = derive(relationLoader, {
    async load(relation, entities, ...rest) {
      cleanUps.push(showStoredKeys(state, [entities].flat()));
      const related: unknown[] = await relationLoader.load(relation, entities, ...rest);
      cleanUps.push(showStoredKeys(state, related));
      return related;
    },
  });
  try {
    const changes = { driver: tokenDriver(pagingDriver ?? driver), relationLoader: loader };
    const forLoaders = derive(dataSource, { ...changes, driver: bindingRawKeys(changes.driver, query) });
    return await load({ ...changes, createQueryBuilder: state.dataSource.createQueryBuilder.bind(forLoaders) });
  } finally {
    for (const cleanUp of cleanUps) cleanUp();
  }
}

/** TypeORM's loaders of relation ids and counts bind raw keys, under a join column's name and a number, or as `ids`. */
function bindingRawKeys(driver: Driver, { aliases }: Query): Driver {
  const relations = aliases
    .flatMap((alias) => entityOf(alias)?.relations ?? [])
    .flatMap((own) => [own, own.inverseRelation ?? own]);
  const columns = relations.flatMap(({ joinColumns, inverseJoinColumns }) => [...joinColumns, ...inverseJoinColumns]);
  const isRawKey = (name: string): boolean =>
    name === 'ids' ||
    columns.some(({ databaseName }) => name.startsWith(databaseName) && /^\d+$/.test(name.slice(databaseName.length)));
  const marked = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(marked) : isToken(value) ? value : new StoredValue(value);
  return derive(driver, {
    escapeQueryWithParameters(sql, named, ...rest) {
      const entries = Object.entries<unknown>(named).map(([name, value]) => [
        name,
        isRawKey(name) ? marked(value) : value,
      ]);
      return driver.escapeQueryWithParameters(sql, Object.fromEntries(entries) as Entity, ...rest);
    },
  });
}

export function givesTokens(driver: Driver): boolean {
  return GIVES_TOKENS in driver;
}

/** Raw keys are printed too, and different bytes can print as the same text. */
export function printBytesAsHex(rows: readonly Entity[]): void {
  for (const bytes of rows.flatMap((row) => Object.values(row).filter(isBytes))) {
    Object.defineProperty(bytes, Symbol.toPrimitive, { value: () => toHex(bytes), configurable: true });
  }
}

function matchesRowsByKey(query: Query): boolean {
  const entities = query.aliases.map(entityOf).filter((entity) => entity !== undefined);
  const matches =
    query.relationLoadStrategy === 'query' ||
    query.relationIdAttributes.length > 0 ||
    entities.some((entity) => entity.relationIds.length > 0 || hasRelationCounts(query, entity));
  const withRelated = (): typeof entities =>
    entities.flatMap((entity) => [entity, ...entity.relations.map((relation) => relation.inverseEntityMetadata)]);
  return matches && withRelated().some(({ columns }) => columns.some(keyCodecOf));
}

/** TypeORM 0.3 matches counts to rows by comparing raw keys with ===, as the driver parses them. */
export function checkRelationCounts(query: Query): void {
  for (const metadata of query.aliases.map(entityOf)) {
    if (!hasRelationCounts(query, metadata)) continue;
    for (const codec of metadata?.primaryColumns.flatMap((column) => keyCodecOf(column) ?? []) ?? []) {
      if (['text', 'uuid', 'int', 'safeInt'].includes(codec.converter.storage.kind)) continue;
      throw columnError(
        codec,
        'UNSUPPORTED',
        'Found a relation count, which TypeORM cannot match to this key. Select the count in a subquery.',
      );
    }
  }
}

function hasRelationCounts(query: object, entity: object = {}): boolean {
  const [{ relationCountAttributes = [] }, { relationCounts = [] }] = [query, entity] as [
    Partial<Record<string, []>>,
    Partial<Record<string, []>>,
  ];
  return relationCountAttributes.length + relationCounts.length > 0;
}

function tokenDriver(driver: Driver): Driver {
  const derived = derive(driver, {
    prepareHydratedValue(raw: unknown, column) {
      // A column that is both a primary and a foreign key is hydrated twice.
      if (isToken(raw)) return raw;
      const [codec, model] = [keyCodecOf(column), driver.prepareHydratedValue(raw, column) as unknown];
      return codec ? toToken(codec, model) : model;
    },
  });
  return Object.assign(derived, { [GIVES_TOKENS]: true });
}
