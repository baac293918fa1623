import * as c from 'orm-converters';
import { expect, it } from 'vitest';
import { email } from '../support/domain.js';
import { failureOf } from '../support/failure.js';

it('says what was found, what was expected, what to do and where', () => {
  const order = c.object({ lines: c.array(c.object({ qty: c.int() })) });
  const error = failureOf(() => order.encode({ lines: [{ qty: 1 }, { qty: 1.5 }] }));
  expect(error).toBeInstanceOf(Error);
  expect(error).toMatchObject({ name: 'ConversionError', code: 'PRECISION_LOSS', path: 'lines[1].qty' });
  expect(error.message).toBe(
    'At lines[1].qty: Found 1.5, expected a whole number. Round it first, or use decimal() or float().',
  );
});

it("keeps the application's own error as the cause", () => {
  const error = failureOf(() => c.array(email).decode(['nobody']));
  expect(error).toMatchObject({ code: 'CALLBACK_FAILED', path: '[0]', cause: new Error('An address needs an @') });
});

it.each<[string, () => unknown]>([
  ['a value', () => c.int().decode('x'.repeat(5000) as never)],
  ['a key', () => c.record(c.int()).encode({ ['x'.repeat(5000)]: 0.5 })],
  [
    'the message of a cause',
    () => c.converter(c.text(), { encode: String, decode: (text) => BigInt(text) }).decode('x'.repeat(5000)),
  ],
])('shows at most 60 characters of %s', (_, fail) => {
  const { message } = failureOf(fail);
  expect(message).toContain('x'.repeat(20));
  expect(message).not.toContain('x'.repeat(61));
});

it('does not take other errors, or a subclass, for itself', () => {
  class Special extends c.ConversionError {}
  expect(new Error('x')).not.toBeInstanceOf(c.ConversionError);
  expect(new Special('TOO_LONG', 'x')).toBeInstanceOf(c.ConversionError);
  expect(new c.ConversionError('TOO_LONG', 'x') instanceof Special).toBe(false);
});
