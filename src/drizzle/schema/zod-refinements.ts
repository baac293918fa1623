import { getTableColumns, getViewSelectedFields, isView, type Table, type View } from 'drizzle-orm';
import { ConversionError, problemWithPath } from '../../core/conversion-error.js';
import { columnCodecOf } from '../chunks.js';

interface Refinable {
  superRefine(
    check: (value: unknown, context: { addIssue(issue: { code: 'custom'; message: string }): void }) => void,
  ): unknown;
}

/**
 * Refinements for drizzle-zod that accept, in each converted column, just the models that can be saved there. They
 * leave the schema's types as they are.
 *
 * @example
 * const newOrder = createInsertSchema(orders, zodRefinements(orders));
 */
export function zodRefinements(source: Table | View): Record<never, never> {
  const columns: Record<string, unknown> = isView(source) ? getViewSelectedFields(source) : getTableColumns(source);
  const entries = Object.entries(columns).flatMap(([key, column]) => {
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
    return problemWithPath(error);
  }
}
