import { refusal } from '../refusals.js';

const DIGITS = '0123456789abcdef';

export function toHex(bytes: Uint8Array): string {
  // A string that grows pair by pair would take many times its length in memory.
  const codes = new Uint8Array(2 * bytes.length);
  bytes.forEach((byte, index) => {
    codes[2 * index] = DIGITS.charCodeAt(byte >> 4);
    codes[2 * index + 1] = DIGITS.charCodeAt(byte & 15);
  });
  return new TextDecoder().decode(codes);
}

export function fromHex(hex: string): Uint8Array {
  if (hex.length % 2 !== 0 || /[^\da-f]/i.test(hex)) {
    throw refusal('INVALID_FORMAT', hex, 'pairs of hexadecimal digits', 'Check that the column holds bytes.');
  }
  const bytes = new Uint8Array(hex.length / 2);
  // Letters of either case have the seventh bit set, and count from 1 in their low four.
  const digitAt = (at: number): number => (hex.charCodeAt(at) & 15) + 9 * (hex.charCodeAt(at) >> 6);
  for (let index = 0; index < bytes.length; index++) bytes[index] = 16 * digitAt(2 * index) + digitAt(2 * index + 1);
  return bytes;
}
