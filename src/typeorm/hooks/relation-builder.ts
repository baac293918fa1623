import type { Hooks } from '../../core/subclass.js';
import { unlinking } from '../keys/unlinking.js';
import type { State } from '../state.js';
import type { Builder } from './query-builder.js';

interface RelationBuilder extends Builder {
  set(value: unknown): Promise<void>;
  remove(value: unknown): Promise<void>;
}

/** `remove()` and `set(null)` put their arguments' keys into a string condition, unconverted, before they first await. */
export function relationHooks(state: State): Hooks<RelationBuilder> {
  return (Base) =>
    class extends Base {
      override remove(value: unknown): Promise<void> {
        return unlinking(state, this.expressionMap, value, (related) => super.remove(related));
      }

      override set(value: unknown): Promise<void> {
        return value === null ? unlinking(state, this.expressionMap, null, () => super.set(null)) : super.set(value);
      }
    };
}
