import * as orm from 'typeorm';
import type { Step } from './compare.js';
import { hasOrder, VALUES } from './random.js';
import type { Column, Entity } from './typeorm-schema.js';

export const nested = (path: string, value: unknown): any =>
  path.split('.').reduceRight((inner, key) => ({ [key]: inner }), value);

function merged(parts: any[]) {
  const all: any = {};
  for (const [key, value] of parts.flatMap((part) => Object.entries(part)))
    all[key] =
      key in all && value?.constructor === Object && ['box', 'lid'].includes(key) ? merged([all[key], value]) : value;
  return all;
}

/** Draws arguments for TypeORM. Most ids are those of stored rows, so that operations find something. */
export function inputsFor(entities: Entity[], { random, rows }: Step) {
  const named = (name: string) => entities.find((entity) => entity.name === name)!;
  const value = ({ type }: Column) => VALUES[type](random.int(0, 6));
  const fields = ({ columns }: Entity) => columns.filter(({ role, path }) => !role && !/Id$|^code$/.test(path));
  const comparable = (entity: Entity) => [...entity.keys, ...fields(entity)].filter(({ type }) => type !== 'json');

  function newId(entity: Entity): any {
    const base = entity.relations.find(({ name }) => name === 'base');
    const isFree = ({ id }: any) => !rows[entity.extends ?? entity.name]!.some((row) => row.id === id);
    const free = base && random.pick(rows[base.target]!.filter(isFree));
    if (free) return merged(entity.keys.map(({ path }) => ({ [path]: free[path] })));
    return merged(
      entity.keys.map(({ path, type }) => ({
        [path]: VALUES[type](path === 'id' ? random.int(5, 999) : random.int(5, 6)),
      })),
    );
  }

  function id(entity: Entity): any {
    const stored = rows[entity.extends ?? entity.name]!.filter(({ kind }) => !entity.extends || kind === entity.name);
    if (!stored.length || random.chance(0.03)) return newId(entity);
    const row = random.pick(stored);
    return merged(entity.keys.map(({ path }) => ({ [path]: row[path] })));
  }

  /** An id, with the unique column that a link may point at. */
  function reference(entity: Entity) {
    const key = id(entity);
    const code = rows[entity.name]?.find((row) => row.id === key.id)?.code;
    return code ? { ...key, code } : key;
  }

  const changes = (entity: Entity) =>
    merged(
      [random.pick(fields(entity)), ...random.some(fields(entity))].map((column) =>
        nested(column.path, random.chance(0.15) ? null : value(column)),
      ),
    );

  function links(entity: Entity, depth: number) {
    const links: any = {};
    for (const { name, kind, target, joins, options } of entity.relations) {
      const odds = entity.tree ? (joins ? depth : 0.3) : joins && kind !== 'OneToOne' ? 0.6 : 0.2;
      if (name === 'base' || !random.chance(odds)) continue;
      const isNew = options.cascade && depth > 0 && random.chance();
      // A stored node as a child could close a circle.
      if (!isNew && (name === 'children' || !rows[target]!.length)) continue;
      const other = isNew ? row(named(target), depth - 1) : reference(named(target));
      links[name] = kind.endsWith('Many') ? [other] : other;
    }
    return links;
  }

  function row(entity: Entity, depth = 1): any {
    const key = entity.keys[0]!.options.generated === 'increment' ? {} : newId(entity);
    const code = entity.columns.some(({ path }) => path === 'code') && { code: `c${random.int(0, 9999)}` };
    return { ...key, ...code, ...changes(entity), ...links(entity, depth) };
  }

  function operator(column: Column): unknown {
    const [a, b] = [value(column), value(column)];
    const ranges = [
      orm.MoreThan(a),
      orm.LessThanOrEqual(a),
      orm.Between(a, b),
      orm.And(orm.MoreThanOrEqual(a), orm.Not(b)),
    ];
    return random.pick([
      ...[
        a,
        orm.Equal(a),
        orm.Not(a),
        orm.In([a, b]),
        orm.In([]),
        orm.Not(orm.In([a])),
        orm.IsNull(),
        orm.Not(orm.IsNull()),
      ],
      ...[orm.Or(orm.Equal(a), orm.IsNull()), orm.Raw((name) => `${name} IS NOT NULL`)],
      ...(hasOrder(column.type) ? ranges : []),
      ...(column.type === 'text' ? [orm.Like('k%'), orm.ILike('K%')] : []),
    ]);
  }

  function filter(entity: Entity): any {
    const column = random.pick(comparable(entity));
    return entity.keys.length && random.chance(0.25) ? id(entity) : nested(column.path, operator(column));
  }

  const where = (entity: Entity) => (random.chance(0.3) ? [filter(entity), filter(entity)] : filter(entity));
  const relations = (entity: Entity, depth = 1): any =>
    merged(
      random
        .some(entity.relations, 0.4)
        .map(({ name, target }) => ({ [name]: depth && random.chance(0.3) ? relations(named(target), 0) : true })),
    );
  const order = (entity: Entity) =>
    merged(
      [random.pick(comparable(entity)), ...entity.keys].map(({ path }) => nested(path, random.pick(['ASC', 'DESC']))),
    );
  const select = (entity: Entity) =>
    merged([...entity.keys, ...random.some(entity.columns)].map(({ path }) => nested(path, true)));
  return { named, value, id, reference, changes, links, row, filter, where, relations, order, select };
}
