/** Every test runner reports an error of this name as a failed assertion. */
export function failure(message: string, cause?: unknown): Error {
  return Object.assign(new Error(message, cause === undefined ? undefined : { cause }), { name: 'AssertionError' });
}
