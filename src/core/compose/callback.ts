import { ConversionError } from '../conversion-error.js';
import { preview, shorten } from '../preview.js';
import { refusal } from '../refusals.js';

/** Wraps an application's function so that a throw, a promise or `undefined` becomes a `ConversionError`. */
export function guarded<Input, Result, Extra = void>(
  name: string,
  callback: (input: Input, extra: Extra) => Result,
): (input: Input, extra: Extra) => Result {
  if (typeof callback !== 'function') {
    throw refusal('INVALID_DEFINITION', callback, `a function as ${name}`, "Check the converter's options.");
  }
  return (input, extra) => {
    let result: Result;
    try {
      result = callback(input, extra);
    } catch (cause) {
      const reason = cause instanceof Error ? shorten(cause.message) : preview(cause);
      const subject = input === undefined ? '' : ` for ${preview(input)}`;
      const problem = `${name} threw${subject} (${reason}), where a result was expected. See this error's cause.`;
      throw new ConversionError('CALLBACK_FAILED', problem, { cause });
    }
    if (result === undefined) {
      throw refusal('CALLBACK_FAILED', result, `a result from ${name}`, 'Return a value on every path, or throw.');
    }
    if (isThenable(result)) {
      // Nobody else can handle a rejection of this promise, which would end the process.
      if (result instanceof Promise) result.catch(() => undefined);
      throw refusal('CALLBACK_FAILED', result, `a result from ${name}, not a promise`, 'Make it synchronous.');
    }
    return result;
  };
}

function isThenable(value: unknown): boolean {
  return typeof value === 'object' && value !== null && typeof (value as { then?: unknown }).then === 'function';
}
