import { refusal, wrongType } from '../refusals.js';

// Keeps the argument list of fromCharCode short.
const CHUNK_LENGTH = 0x2000;

export function toBase64(bytes: Uint8Array): string {
  let binary = '';
  for (let start = 0; start < bytes.length; start += CHUNK_LENGTH) {
    binary += String.fromCharCode(...bytes.subarray(start, start + CHUNK_LENGTH));
  }
  return btoa(binary);
}

/** Also reads the URL-safe alphabet, line breaks and missing padding. */
export function fromBase64(text: unknown): Uint8Array {
  if (typeof text !== 'string') throw wrongType(text, 'base64 text');
  let binary: string;
  try {
    binary = atob(
      text
        .trim()
        .replaceAll('-', '+')
        .replaceAll('_', '/')
        .replace(/[\r\n]/g, '')
        .replaceAll(' ', '?'),
    );
  } catch {
    throw refusal('INVALID_FORMAT', text, 'base64 text', 'Check that the value is whole and has no spaces inside.');
  }
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}
