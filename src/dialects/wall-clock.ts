import { fromWallClock } from '../core/base/timestamp.js';
import type { Storage } from '../core/converter.js';
import { formatIsoTime } from '../core/formats/iso-time.js';
import { isWithinYears, outsideYears, parseMoment } from '../core/formats/moment.js';
import { zoneNamed } from '../core/formats/zone.js';
import { refusal } from '../core/refusals.js';
import type { Direction } from '../core/traits.js';

/** How a timestamp goes into a column that has no time zone, and comes out of it. */
export interface WallClock {
  /** ISO text of the wall clock, for a moment that reads back from it. */
  write(this: void, iso: string): string;
  /** The same for any moment, or else for the first on that side of it that does. */
  nearest(this: void, iso: string, direction: Direction): string | number;
  /** ISO text in UTC. */
  read(this: void, raw: unknown): unknown;
}

export function wallClockOf({ zone: name }: Storage): WallClock {
  if (name === undefined) return { write: String, nearest: String, read: (raw) => fromWallClock(raw, undefined) };
  const zone = zoneNamed(name);
  const nearest: WallClock['nearest'] = (iso, direction) => {
    const time = Date.parse(iso);
    const wall = direction === 'up' ? zone.wallClockFrom(time) : zone.wallClockFrom(time + 1) - 1;
    // Just before the clocks skip ahead, the next wall clock is an hour away.
    const own = zone.toWallClock(time);
    const near = zone.fromWallClock(own) === time ? own : wall;
    return isWithinYears(near) ? formatIsoTime(near) : near * Infinity;
  };
  return {
    nearest,
    write(iso) {
      const wall = nearest(iso, 'up');
      if (typeof wall === 'number') throw outsideYears(iso);
      if (wall === nearest(iso, 'down')) return wall;
      const expected = `a moment that its wall clock in ${name} tells apart, but the clocks went back and showed this one twice`;
      throw refusal('PRECISION_LOSS', iso, expected, 'Convert the column to UTC with convertColumn().');
    },
    read: (raw) => fromWallClock(raw, zone),
  };
}

/** For a column that keeps the text as it is. One with an offset could not be compared with the wall clocks. */
export function checkWallClock(raw: unknown, { zone }: Storage): unknown {
  if (zone === undefined || typeof raw !== 'string' || parseMoment(raw).offset === undefined) return raw;
  throw refusal(
    'INVALID_FORMAT',
    raw,
    `a wall clock of ${zone} with no offset`,
    'Repair the row, or leave the zone out.',
  );
}
