import { inTurn, KEY_TYPES, randomFrom, VALUES, type Type } from './random.js';

export interface Column {
  /** With dots, inside an embedded object. */
  path: string;
  type: Type;
  /** Whether it has a converter in the variant `alike`. */
  converts: boolean;
  /** TypeORM writes it. */
  role?: 'createDate' | 'updateDate' | 'deleteDate' | 'version';
  options: Record<string, unknown>;
}

export interface Relation {
  name: string;
  kind: 'ManyToOne' | 'OneToMany' | 'OneToOne' | 'ManyToMany';
  target: string;
  inverse?: string;
  /** On the owning side: each join column with its target, or none for TypeORM's own. */
  joins?: Record<string, string>;
  hasId?: boolean;
  options: Record<string, unknown>;
}

export interface Entity {
  name: string;
  keys: Column[];
  columns: Column[];
  relations: Relation[];
  tree?: (typeof TREES)[number];
  extends?: string;
  viewOf?: string;
}

const KEYS = ['single', 'circular', 'generated', 'composite', 'shared', 'uuid'] as const;
const TREES = ['closure-table', 'materialized-path', 'nested-set', 'adjacency-list'] as const;
const KINDS = ['ManyToOne', 'ManyToMany', 'OneToOne'] as const;
const INVERSES = { ManyToOne: 'OneToMany', ManyToMany: 'ManyToMany', OneToOne: 'OneToOne' } as const;
const ROLES = ['createDate', 'updateDate', 'deleteDate', 'version'] as const;
const TYPES: Type[] = ['uuid', 'bool', 'float', 'day', 'time', 'json', 'bytes'];

export const FEATURES = [
  ...[...KEYS, ...TREES, ...KINDS, ...ROLES, ...TYPES, 'lazy', 'eager', 'cascade', 'relation id', 'default'],
  ...['embedded', 'nested', 'shared join column', 'link to a unique column', 'inheritance', 'view', 'converted key'],
];

export function schemaFrom(seed: number) {
  const random = randomFrom(seed);
  const features = new Set<string>();
  const entities: Entity[] = [];
  const met = <Name extends string>(feature: Name) => (features.add(feature), feature);
  const maybe = (feature: string, odds = 0.5) => random.chance(odds) && !!met(feature);
  const column = (path: string, type: Type, options = {}): Column => ({
    path,
    type,
    converts: random.chance(0.6),
    options,
  });
  const field = (path: string, type = met(random.pick(TYPES))) => {
    const hasDefault = ['int', 'text', 'bool', 'float'].includes(type) && maybe('default');
    return column(path, type, { nullable: true, ...(hasDefault && { default: VALUES[type](5) }) });
  };
  const tenant = column('tenantId', random.pick(KEY_TYPES), { primary: true });

  function relate(owner: Entity, kind: (typeof KINDS)[number], target: Entity, name: string, joins = {}) {
    // TypeORM refuses eager cycles, and only the owning side points at an earlier entity.
    const loading = owner !== target && maybe('eager', 0.25) ? { eager: true } : { lazy: maybe('lazy', 0.25) };
    const cascade = () => maybe('cascade') && ['insert', 'update', 'soft-remove', 'recover'];
    const inverse = `${name}Of${owner.name}`;
    const options = { ...loading, cascade: cascade(), onDelete: 'CASCADE' };
    owner.relations.push({
      name,
      kind: met(kind),
      target: target.name,
      inverse,
      joins,
      hasId: maybe('relation id', 0.3),
      options,
    });
    target.relations.push({
      name: inverse,
      kind: INVERSES[kind],
      target: owner.name,
      inverse: name,
      options: { cascade: cascade() },
    });
  }

  function add(name: string, key: (typeof KEYS)[number]) {
    const generated = { generated: 'increment', uuid: 'uuid' }[key as string];
    const type = key === 'generated' ? 'int' : key === 'uuid' ? 'uuid' : random.pick(KEY_TYPES);
    const id = column('id', type, { primary: true, ...(generated && { generated }) });
    const keys = met(key) === 'composite' || key === 'circular' ? [tenant, id] : [id];
    const columns = [field('n', 'int'), field('label', 'text'), field('x'), field('y')];
    const entity: Entity = { name, keys, columns, relations: [] };
    if (maybe('embedded')) columns.push(field('box.size', 'int'), field('box.z'));
    if (maybe('nested', 0.3)) columns.push(field('box.lid.note', 'text'));
    for (const role of ROLES.filter((role) => maybe(role, role === 'deleteDate' ? 0.7 : 0.35)))
      columns.push({ ...column(role, 'time'), role, ...(role === 'version' && { type: 'int', converts: false }) });
    if (key === 'shared') {
      const target = entities.at(-1)!;
      entity.keys = target.keys.map((key) => ({ ...key, options: { primary: true } }));
      relate(entity, 'OneToOne', target, 'base', Object.fromEntries(target.keys.map(({ path }) => [path, path])));
    }
    for (const link of key === 'circular' ? ['parent', ...(maybe('shared join column', 0.8) ? ['twin'] : [])] : []) {
      columns.push({ ...id, path: `${link}Id`, options: { nullable: true } });
      relate(entity, 'ManyToOne', entity, link, { tenantId: 'tenantId', [`${link}Id`]: 'id' });
    }
    if (entity.keys.some(({ converts }) => converts)) met('converted key');
    entities.push(entity);
    return entity;
  }

  // A shared key needs an earlier entity, and is never dealt first.
  const [a, b, c] = ['A', 'B', 'C'].map((name, at) =>
    add(name, inTurn(KEYS, at ? seed * 2 + at : inTurn([0, 2, 3, 5, 1], seed))),
  ) as [Entity, Entity, Entity];
  relate(b, inTurn(KINDS, seed), a, 'first');
  relate(c, inTurn(KINDS, seed + 1), a, 'second');
  relate(c, random.pick(KINDS), b, 'third');
  if (random.chance(0.4)) {
    const joins = Object.fromEntries(a.keys.map(({ path }) => [`both_${path}`, path]));
    for (const name of ['left', 'right']) relate(b, 'ManyToOne', a, name, joins);
    // Both constraints would get one name.
    b.relations.at(-1)!.options.createForeignKeyConstraints = false;
    met('shared join column');
  }

  // A tree repository follows only the first column of a composite key.
  const tree = met(inTurn(TREES, seed));
  const node = add(
    'Node',
    tree === 'adjacency-list' ? 'composite' : random.pick(['single', 'generated', 'uuid'] as const),
  );
  node.tree = tree;
  const byCode = tree === 'materialized-path' && seed % 8 === 1 && met('link to a unique column');
  if (byCode) node.columns.push(column('code', 'text', { unique: true }));
  node.keys[0]!.converts ||= !!byCode;
  node.relations.push(
    {
      name: 'parent',
      kind: 'ManyToOne',
      target: 'Node',
      inverse: 'children',
      joins: byCode ? { parentCode: 'code' } : {},
      options: { onDelete: 'CASCADE' },
    },
    { name: 'children', kind: 'OneToMany', target: 'Node', inverse: 'parent', options: { cascade: random.chance() } },
  );

  for (const name of maybe('inheritance', 0.6) ? ['Cat', 'Dog'] : [])
    entities.push({ ...c, name, extends: 'C', columns: [...c.columns, field(`of${name}`)] });
  if (maybe('view', 0.6))
    entities.push({ name: 'View', viewOf: 'A', keys: [], columns: a.columns.slice(0, 4), relations: [] });
  return { entities, features: [...features] };
}
