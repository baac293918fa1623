import { refusal } from '../refusals.js';

const AMBIGUOUS = Symbol();

const fold = (text: string): string => text.trim().toLowerCase();

/** Finds a value by its text in any letter case and padding, and refuses a text that could mean two values. */
export function looseLookup<Value>(entries: Iterable<readonly [string, Value]>): (text: string) => Value | undefined {
  const folded = new Map<string, Value | typeof AMBIGUOUS>();
  const padded = new Map<string, Value | typeof AMBIGUOUS>();
  for (const [text, value] of entries) {
    for (const [index, key] of [[folded, fold(text)] as const, [padded, text.trim()] as const]) {
      index.set(key, (index.get(key) ?? value) === value ? value : AMBIGUOUS);
    }
  }
  return (text) => {
    const value = padded.get(text.trim()) ?? folded.get(fold(text));
    if (value !== AMBIGUOUS) return value;
    throw refusal(
      'UNKNOWN_MEMBER',
      text,
      'a text that fits only one member',
      'Repair the row: its meaning is ambiguous.',
    );
  };
}
