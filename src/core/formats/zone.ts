import { refusal } from '../refusals.js';
import { DAY } from './iso-time.js';

/** Maps moments to the wall clock of one IANA zone and back, both as milliseconds since 1970. */
export interface Zone {
  toWallClock(time: number): number;
  /** Where the clocks went back, the first of the two moments. Where they skipped this time, `undefined`. */
  fromWallClock(wall: number): number | undefined;
  /** The first wall clock that reads as `time` or later. */
  wallClockFrom(time: number): number;
}

const OFFSET = /GMT(?:([+\u2212-])(\d\d):(\d\d)(?::(\d\d))?)?$/;
const CACHED_DAYS = 4096;

export function zoneNamed(name: string): Zone {
  const offsetAt = offsetsOf(name);
  const fromWallClock = (wall: number): number | undefined =>
    [wall - offsetAt(wall - DAY), wall - offsetAt(wall + DAY)].find((time) => time + offsetAt(time) === wall);
  return {
    toWallClock: (time) => time + offsetAt(time),
    fromWallClock,
    wallClockFrom(time) {
      const wall = time + offsetAt(time);
      let [before, after] = [fromWallClock(wall) ?? time, time];
      if (before === after) return wall;
      // In the repeated hour, that is where the repetition ends.
      while (after - before > 1) {
        const middle = Math.floor((before + after) / 2);
        if (offsetAt(middle) === offsetAt(time)) after = middle;
        else before = middle;
      }
      return after + offsetAt(before);
    },
  };
}

function offsetsOf(name: string): (time: number) => number {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    throw refusal('INVALID_DEFINITION', name, "an IANA zone such as 'Europe/Berlin'", 'Correct the zone option.');
  }
  const lookUp = (time: number): number => {
    const [, sign = '+', hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(format.format(time)) as RegExpExecArray;
    return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
  // Intl is slow, and on most days the offset does not change.
  const byDay = new Map<number, number>();
  const atMidnight = (day: number): number => {
    if (byDay.size > CACHED_DAYS) byDay.clear();
    const offset = byDay.get(day) ?? lookUp(day * DAY);
    byDay.set(day, offset);
    return offset;
  };
  return (time) => {
    const day = Math.floor(time / DAY);
    return atMidnight(day) === atMidnight(day + 1) ? atMidnight(day) : lookUp(time);
  };
}
