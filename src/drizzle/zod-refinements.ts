import { getTableColumns, type Table } from 'drizzle-orm';
import { ConversionError, partsOf } from '../core/conversion-error.js';
import { columnCodecOf } from './internals.js';

interface Refinable {
  superRefine(
    check: (value: unknown, context: { addIssue(issue: { code: 'custom'; message: string }): void }) => void,
  ): unknown;
}

type Refinement = <Schema>(schema: Schema) => Schema;

type ConvertedKeys<Source extends Table> = keyof {
  [
    Key in keyof Source['_']['columns'] as Source['_']['columns'][Key]['_']['dataType'] extends 'custom' | 'array'
      ? Key
      : never
  ]: true;
};

/**
 * Refinements for drizzle-zod that accept, in each converted column, just the models that can be saved there.
 *
 * @example
 * const newOrder = createInsertSchema(orders, zodRefinements(orders));
 */
export function zodRefinements<Source extends Table>(table: Source): Record<ConvertedKeys<Source>, Refinement>;
export function zodRefinements(table: Table): Record<string, unknown> {
  const entries = Object.entries(getTableColumns(table)).flatMap(([key, column]) => {
    const codec = columnCodecOf(column);
    if (!codec) return [];
    const refine = (schema: Refinable): unknown =>
      schema.superRefine((model, context) => {
        // Where null is allowed, drizzle-zod lets it pass before this runs.
        const message = model == null ? `Found ${String(model)}, expected a value.` : problemWith(codec.write, model);
        if (message) context.addIssue({ code: 'custom', message });
      });
    return [[key, refine] as const];
  });
  return Object.fromEntries(entries);
}

function problemWith(write: (model: unknown) => unknown, model: unknown): string | undefined {
  try {
    write(model);
    return undefined;
  } catch (error) {
    if (!(error instanceof ConversionError)) throw error;
    return (error.path === undefined ? '' : `At ${error.path}: `) + partsOf(error).problem;
  }
}
