const MAX_SHOWN = 60;

/** Cuts text to what a message may show of a value. */
export function shorten(text: string): string {
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

/** Names a value for a message. Objects are named by their class, so none of their code runs. */
export function preview(value: unknown): string {
  if (typeof value === 'string') return `"${shorten(JSON.stringify(value.slice(0, MAX_SHOWN + 1)).slice(1, -1))}"`;
  if (typeof value === 'bigint') return shorten(`${value}n`);
  if (typeof value === 'number' || typeof value === 'boolean' || value == null) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Array.isArray(value)) return 'an array';
  const name = (Object.getPrototypeOf(value) as object | null)?.constructor?.name;
  return !name || name === 'Object' ? 'an object' : `an instance of ${name}`;
}
