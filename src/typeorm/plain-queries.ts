import type { EntityMetadata } from 'typeorm';
import { override } from '../core/override.js';
import { hasConvertedColumn } from './adopted.js';
import type { Builder } from './internals.js';

type Methods = Record<string, (this: Builder, ...args: unknown[]) => unknown>;

const REACHES_CONVERTER = Symbol('reaches a converter');

type Marked = EntityMetadata & { [REACHES_CONVERTER]?: boolean };

/** Marks each entity from which a query can reach a converted column, through any number of relations. */
export function markReach(entities: readonly Marked[]): void {
  const dependents = new Map<EntityMetadata | undefined, EntityMetadata[]>(entities.map((entity) => [entity, []]));
  for (const entity of entities) {
    const related = entity.relations.map(({ inverseEntityMetadata }) => inverseEntityMetadata);
    for (const other of [...related, ...entity.childEntityMetadatas]) dependents.get(other)?.push(entity);
  }
  const reaching = new Set<EntityMetadata>(entities.filter(hasConvertedColumn));
  for (const entity of reaching) for (const dependent of dependents.get(entity) ?? []) reaching.add(dependent);
  for (const entity of entities) entity[REACHES_CONVERTER] = reaching.has(entity);
}

/** Lets a builder that reaches no converter go straight to TypeORM's own methods, past every seam. */
export function bypassSeams(prototype: Builder, except: readonly string[]): void {
  const base = Object.getPrototypeOf(prototype) as Methods;
  for (const name of Object.getOwnPropertyNames(prototype)) {
    const plain = base[name];
    if (!plain || name === 'constructor' || except.includes(name)) continue;
    override(
      prototype as unknown as Methods,
      name,
      (seamed) =>
        function (...args) {
          return (isPlain(this) ? plain : seamed).apply(this, args);
        },
    );
  }
}

/** The builder inside `Brackets` has no list of aliases, only its parent's main alias and joins. */
function isPlain({ expressionMap: { aliases, mainAlias, joinAttributes } }: Builder): boolean {
  return (
    isPlainAlias(mainAlias) && aliases.every(isPlainAlias) && joinAttributes.every(({ alias }) => isPlainAlias(alias))
  );
}

function isPlainAlias(alias: Builder['expressionMap']['mainAlias']): boolean {
  return !alias?.hasMetadata || (alias.metadata as Marked)[REACHES_CONVERTER] === false;
}
