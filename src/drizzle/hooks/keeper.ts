import { getTableColumns, isTable, type SQL } from 'drizzle-orm';
import { derive } from '../../core/derive.js';
import { columnError } from '../../dialects/column-codec.js';
import { codecOf, kindOf } from '../chunks.js';
import { rewriter } from '../sql-tree.js';
import { DIALECT_HOOKS } from './dialect.js';

type Method = (...args: unknown[]) => unknown;

/**
 * Gives a function that returns a hooked dialect object, ready for use. A method that another package has put over one
 * of our hooks with `defineProperty` is first moved beneath it, where an assigned one would be.
 */
export function keeperOf(given: object): () => object {
  const dialect = given as Record<string, Method>;
  const hooks = DIALECT_HOOKS.flatMap((name) => {
    const descriptor = Object.getOwnPropertyDescriptor(dialect, name);
    return descriptor ? [{ name, descriptor, known: dialect[name] }] : [];
  });
  return () => {
    for (const hook of hooks) {
      const { name, descriptor, known } = hook;
      const method = dialect[name] as Method;
      if (method === known) continue;
      const found = Object.getOwnPropertyDescriptor(dialect, name);
      if (found?.configurable === false) return refusing(dialect, name);
      // With none, the prototype's hook is in reach.
      if (found && found.get !== descriptor.get) Object.defineProperty(dialect, name, descriptor)[name] = method;
      hook.known = dialect[name];
    }
    return dialect;
  };
}

/** The hook cannot be put back, so this dialect prints only statements that have no converted column. */
function refusing(dialect: Record<string, Method>, lost: string): object {
  const check = (field: unknown): void => {
    const codec = codecOf(kindOf(field) === 'Param' ? (field as { encoder: unknown }).encoder : field);
    if (!codec) return;
    const problem =
      `Found that another package has fixed its own ${lost} on the db's dialect, in place of the hook of ` +
      'withConverters. Have it assign the method, or define it as configurable.';
    throw columnError(codec, 'SETUP_REQUIRED', problem);
  };
  return derive(dialect, {
    sqlToQuery(statement, ...rest) {
      rewriter(({ queryChunks }) => (queryChunks.flatMap(partsOf).forEach(check), queryChunks))(statement as SQL);
      return dialect.sqlToQuery?.(statement, ...rest);
    },
  });
}

/** A statement may name its columns by their table alone. */
function partsOf(chunk: unknown): unknown[] {
  return isTable(chunk) ? Object.values(getTableColumns(chunk)) : [chunk].flat();
}
