import { Column, Name, Param, SQL, StringChunk, Table } from 'drizzle-orm';
import { columnCodecOf } from './chunks.js';

// These spare most of a statement the full walk. For a chunk of any unusual kind, they say no.

type Test = (encoder: unknown) => boolean;

const anything: Test = () => true;
const isUnconverted: Test = (part) => !columnCodecOf(part);

/** Whether it names no converted column, and the encoder of each parameter passes the test. */
export function isPlain(query: SQL, isPlainEncoder = anything): boolean {
  return passes(query, isUnconverted, isPlainEncoder);
}

export function allEncoders(query: SQL, test: Test): boolean {
  return passes(query, anything, test);
}

function passes(query: SQL, testPart: Test, testEncoder: Test): boolean {
  return (
    testPart((query as unknown as { decoder: unknown }).decoder) && allPass(query.queryChunks, testPart, testEncoder)
  );
}

function allPass(chunks: readonly unknown[], testPart: Test, testEncoder: Test): boolean {
  for (const chunk of chunks) {
    if (typeof chunk !== 'object' || chunk === null) continue;
    if (chunk instanceof StringChunk) {
      if (!testPart(chunk)) return false;
    } else if (chunk instanceof SQL) {
      if (!passes(chunk, testPart, testEncoder)) return false;
    } else if (chunk instanceof Param) {
      if (!testEncoder(chunk.encoder)) return false;
    } else if (Array.isArray(chunk)) {
      if (!allPass(chunk, testPart, testEncoder)) return false;
    } else if (!(chunk instanceof Name || (chunk instanceof Column ? testPart(chunk) : chunk instanceof Table))) {
      return false;
    }
  }
  return true;
}
