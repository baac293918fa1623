import { extend, type Hooks } from '../../core/subclass.js';
import type { Relation } from '../conversion.js';
import { withStoredKeys } from '../keys/stored-keys.js';
import type { State } from '../state.js';

interface RelationLoader {
  load(relation: Relation, entities: unknown, ...rest: unknown[]): Promise<unknown[]>;
}

export function extendRelationLoader(state: State): void {
  const hooks: Hooks<RelationLoader> = (Base) =>
    class extends Base {
      // It binds the keys that it reads, unconverted, before it first awaits.
      override load(relation: Relation, entities: unknown, ...rest: unknown[]): Promise<unknown[]> {
        return withStoredKeys(state, [entities].flat(), () => super.load(relation, entities, ...rest));
      }
    };
  extend<RelationLoader>(state.dataSource.relationLoader, hooks, { keptOnTop: ['load'] });
}
