import { ConversionError, type ErrorLocation } from '../core/conversion-error.js';

/** The SQLSTATE of an error from Postgres. */
export function codeOf(error: unknown): string {
  const { code } = Object(error) as { code?: unknown };
  return typeof code === 'string' ? code : '';
}

/** Postgres quotes a value that it cannot parse in its message, and the whole failing row in its details. */
export function withoutValues(error: unknown, location: ErrorLocation): unknown {
  if (!(error instanceof Error) || !/^(?:\d\d|P0)[\dA-Z]{3}$/.test(codeOf(error))) return error;
  if (/^(?:22|P0)/.test(codeOf(error))) {
    const problem = `The database or a trigger refused a secret value, with SQLSTATE ${codeOf(error)}. Its message is withheld, since it could show the value.`;
    return new ConversionError('VALIDATION_FAILED', problem, location);
  }
  for (const field of ['detail', 'where', 'internalQuery']) Reflect.deleteProperty(error, field);
  return error;
}
