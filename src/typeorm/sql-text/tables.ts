import type { EntityMetadata } from 'typeorm';
import { areAlike } from '../../core/format.js';
import { columnError, isParsedByDriver, type ColumnCodec } from '../../dialects/column-codec.js';
import type { Dialect } from '../../dialects/dialect.js';
import { tokensOf } from '../../dialects/sql-tokens.js';
import { codecOf, hasConvertedColumn, type Column, type Entity } from '../conversion.js';
import { STORED_PARAMETER } from '../filters/stored-value.js';
import { entityOf, type Query } from '../query.js';
import { comparisonsIn, operandsOf, testedForNull, type Comparison } from './comparisons.js';
import { isStatement, resolve, scopesOf, type Reference, type Scope } from './scopes.js';
import { named, pathOf, treeOf, type SqlNode } from './tree.js';

/** What a statement does with converted columns. */
export interface Reading {
  /** Those of a converted column with a parameter, and the tests of such a parameter for NULL, in the order of the SQL. */
  readonly comparisons: readonly Comparison[];
  /** The names of the results that are converted documents. */
  readonly documents: ReadonlySet<string | undefined>;
}

const NOTHING: Reading = { comparisons: [], documents: new Set() };
const MAX_REMEMBERED = 500;
const MAX_REMEMBERED_LENGTH = 20_000;
const CONDITION_OR_OWN_PARAMETER = /\b(?:where|when|on)\b|(?<!:):(?!orm_)[\w.]/i;
const ENTITY_OF = 'orm_entity.';

/** Reads finished statements against one DataSource's entities. */
export class Tables {
  readonly #byName = new Map<string, EntityMetadata[]>();
  readonly #readings = new Map<string, Reading>();
  readonly #convertedNames: readonly string[];
  /** Entities that map the same table as another, of which one has converters. */
  readonly sharing: ReadonlySet<EntityMetadata>;

  constructor(
    entities: readonly EntityMetadata[],
    readonly dialect: Dialect,
  ) {
    for (const entity of entities) {
      const name = entity.tableName.toLowerCase();
      this.#byName.set(name, [...(this.#byName.get(name) ?? []), entity]);
    }
    const converted = [...this.#byName].filter(([, mapping]) => mapping.some(hasConvertedColumn));
    this.#convertedNames = converted.map(([name]) => name);
    this.sharing = new Set(
      converted.flatMap(([, mapping]) =>
        mapping.filter(({ tableType }) => tableType !== 'entity-child').length > 1 ? mapping : [],
      ),
    );
  }

  read(sql: string): Reading {
    if (this.#convertedNames.length === 0 || (sql.startsWith('INSERT') && !CONDITION_OR_OWN_PARAMETER.test(sql)))
      return NOTHING;
    if (sql.length > MAX_REMEMBERED_LENGTH) return this.#readAnew(sql);
    let reading = this.#readings.get(sql);
    if (reading) return reading;
    if (this.#readings.size === MAX_REMEMBERED) this.#readings.clear();
    this.#readings.set(sql, (reading = this.#readAnew(sql)));
    return reading;
  }

  #readAnew(sql: string): Reading {
    const lowerCase = sql.toLowerCase();
    if (!this.#convertedNames.some((name) => lowerCase.includes(name.split('"')[0] ?? ''))) return NOTHING;
    const nodes = treeOf(tokensOf(sql, this.dialect));
    const root: Scope = { entitiesOf: (path) => this.#entitiesOf(path), commonTables: [], sources: [], results: [] };
    const all = comparisonsIn(nodes, root);
    const comparisons = all.filter((comparison) => {
      const operands = operandsOf(comparison);
      const isGiven = (name: string): boolean =>
        !isStoredParameter(name) && !(comparison.operator === 'set' && isTypeormParameter(name));
      return (
        operands.some(({ reference }) => reference?.columns.some(codecOf)) &&
        operands.some(({ parameter }) => parameter && isGiven(parameter.name))
      );
    });
    const compared = new Set(comparisons.flatMap(operandsOf).flatMap(({ parameter }) => parameter?.name ?? []));
    comparisons.push(...all.filter((comparison) => compared.has(testedForNull(comparison) ?? '')));
    const [[, scope = root] = []] = isStatement(nodes) ? scopesOf(nodes, root) : [];
    const documents = scope.results.filter(({ expression }) =>
      resolve(pathOf(expression) ?? [], scope, false).columns.some(
        (column) => isParsedByDriver(codecOf(column)) && !column.isArray,
      ),
    );
    return {
      comparisons: comparisons.sort((a, b) => a.start - b.start || b.end - a.end),
      documents: new Set(documents.map(({ name }) => name)),
    };
  }

  #entitiesOf(path: readonly SqlNode[]): EntityMetadata[] {
    const [name, schema] = [path.at(-1), path.at(-2)];
    const entities = name ? named(this.#byName.get(name.name ?? '') ?? [], name, ({ tableName }) => tableName) : [];
    const inSchema = entities.filter((entity) => (entity.schema ?? entity.database)?.toLowerCase() === schema?.name);
    return inSchema.length > 0 ? inSchema : entities.filter((entity) => !schema || !entity.schema);
  }
}

/** What we bind ourselves, and the raw keys with which TypeORM fetches a page. */
export function isStoredParameter(name: string): boolean {
  return name.startsWith(STORED_PARAMETER) || name.startsWith('orm_distinct_ids');
}

export function isTypeormParameter(name: string): boolean {
  return name.startsWith('orm_param_');
}

/** SQL names only a table. If several entities map it, the parameters say which is meant, as they travel with the SQL. */
export function withEntityNames(parameters: Entity, { aliases }: Query, tables: Tables | undefined): Entity {
  for (const alias of tables?.sharing.size ? aliases : []) {
    const entity = entityOf(alias);
    if (entity && tables?.sharing.has(entity)) parameters[hintFor(alias.name.split('.').at(-1))] = entity.name;
  }
  return parameters;
}

/** The column that a name in the SQL stands for. */
export function columnMeant({ columns, alias }: Reference, parameters: Entity): Column | undefined {
  const hinted = columns.filter(({ entityMetadata }) => entityMetadata.name === parameters[hintFor(alias)]);
  const [first, ...others] = hinted.length > 0 ? hinted : columns;
  const isAlike = (other: Column): boolean => {
    const [a, b] = [codecOf(first), codecOf(other)];
    return a && b ? areAlike(a.converter, b.converter) : a === b;
  };
  if (others.every(isAlike)) return first;
  const problem =
    'Found a string condition on a column that several entities store differently. Use an object condition.';
  throw columnError(codecOf(columns.find(codecOf)) as ColumnCodec, 'UNSUPPORTED_FILTER', problem);
}

function hintFor(alias = ''): string {
  return ENTITY_OF + alias.replace(/\W/g, '_');
}
