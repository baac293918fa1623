import type { EntityManager } from 'typeorm';
import { extend, extender, type Hooks } from '../../core/subclass.js';
import { protectedCriteria } from '../filters/criteria.js';
import { checkedSum, extremeModel } from '../results/aggregates.js';
import { entitiesIn, withoutCriteria } from '../results/not-found.js';
import { exactChange, type Target, type Where } from '../saving/arithmetic.js';
import type { State } from '../state.js';

interface Manager {
  findOneOrFail(target: Target, options: { where?: unknown }): Promise<unknown>;
  findOneByOrFail(target: Target, where: unknown): Promise<unknown>;
  update(target: Target, criteria: unknown, ...rest: unknown[]): Promise<unknown>;
  delete(target: Target, criteria: unknown, ...rest: unknown[]): Promise<unknown>;
  softDelete(target: Target, criteria: unknown, ...rest: unknown[]): Promise<unknown>;
  restore(target: Target, criteria: unknown, ...rest: unknown[]): Promise<unknown>;
  increment(target: Target, where: unknown, path: string, amount: unknown): Promise<unknown>;
  decrement(target: Target, where: unknown, path: string, amount: unknown): Promise<unknown>;
  sum(target: Target, path: string, where?: Where): Promise<unknown>;
  average(target: Target, path: string, where?: Where): Promise<unknown>;
  minimum(target: Target, path: string, where?: Where): Promise<unknown>;
  maximum(target: Target, path: string, where?: Where): Promise<unknown>;
}

/** For the managers of query runners and transactions. */
export function managerExtender(state: State): (manager: EntityManager) => EntityManager {
  return extender(managerHooks(state)) as unknown as (manager: EntityManager) => EntityManager;
}

export function extendOwnManager(state: State): void {
  extend(state.dataSource.manager as unknown as Manager, managerHooks(state));
}

function managerHooks(state: State): Hooks<Manager> {
  const { dataSource } = state;
  return (Base) =>
    class extends Base {
      override findOneOrFail(target: Target, options: { where?: unknown }): Promise<unknown> {
        return super.findOneOrFail(target, options).catch((error: unknown) => {
          throw withoutCriteria(error, () => entitiesIn(dataSource.getMetadata(target), options.where));
        });
      }

      override findOneByOrFail(target: Target, where: unknown): Promise<unknown> {
        return super.findOneByOrFail(target, where).catch((error: unknown) => {
          throw withoutCriteria(error, () => entitiesIn(dataSource.getMetadata(target), where));
        });
      }

      override update(target: Target, criteria: unknown, ...rest: unknown[]): Promise<unknown> {
        return super.update(target, protectedCriteria(dataSource, target, criteria), ...rest);
      }

      override delete(target: Target, criteria: unknown, ...rest: unknown[]): Promise<unknown> {
        return super.delete(target, protectedCriteria(dataSource, target, criteria), ...rest);
      }

      override softDelete(target: Target, criteria: unknown, ...rest: unknown[]): Promise<unknown> {
        return super.softDelete(target, protectedCriteria(dataSource, target, criteria), ...rest);
      }

      override restore(target: Target, criteria: unknown, ...rest: unknown[]): Promise<unknown> {
        return super.restore(target, protectedCriteria(dataSource, target, criteria), ...rest);
      }

      override async increment(target: Target, where: unknown, path: string, amount: unknown): Promise<unknown> {
        const change = exactChange(dataSource, target, path, 'increment', amount);
        return change ? this.update(target, where, change) : super.increment(target, where, path, amount);
      }

      override async decrement(target: Target, where: unknown, path: string, amount: unknown): Promise<unknown> {
        const change = exactChange(dataSource, target, path, 'decrement', amount);
        return change ? this.update(target, where, change) : super.decrement(target, where, path, amount);
      }

      override async sum(target: Target, path: string, where: Where = {}): Promise<unknown> {
        return checkedSum(state, this as never, { target, path, where }, 'sum', () => super.sum(target, path, where));
      }

      override async average(target: Target, path: string, where: Where = {}): Promise<unknown> {
        return checkedSum(state, this as never, { target, path, where }, 'average', () =>
          super.average(target, path, where),
        );
      }

      override async minimum(target: Target, path: string, where: Where = {}): Promise<unknown> {
        return extremeModel(this as never, target, path, where, 'minimum') ?? super.minimum(target, path, where);
      }

      override async maximum(target: Target, path: string, where: Where = {}): Promise<unknown> {
        return extremeModel(this as never, target, path, where, 'maximum') ?? super.maximum(target, path, where);
      }
    };
}
