import { ConversionError } from 'orm-converters';

function checked(error: unknown) {
  if (error instanceof ConversionError) return error;
  throw error;
}

/** The ConversionError that `work` throws. Any other outcome fails the test. */
export function failureOf(work: () => unknown) {
  try {
    work();
  } catch (error) {
    return checked(error);
  }
  throw new Error('Expected a ConversionError, but nothing was thrown.');
}

export async function rejectionOf(work: () => unknown) {
  try {
    await work();
  } catch (error) {
    return checked(error);
  }
  throw new Error('Expected a ConversionError, but nothing was thrown.');
}

export const codeOf = (work: () => unknown) => failureOf(work).code;
