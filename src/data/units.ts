/** The units of time, under every spelling that intervals, `extract` and `date_trunc` accept. */
const SPELLINGS = {
  microsecond: 'microseconds us usec usecs usecond useconds',
  millisecond: 'milliseconds ms msec msecs msecond mseconds',
  second: 'seconds s sec secs',
  minute: 'minutes m min mins',
  hour: 'hours h hr hrs',
  day: 'days d',
  week: 'weeks w',
  month: 'months mon mons',
  quarter: 'qtr',
  year: 'years y yr yrs',
  decade: 'decades dec decs',
  century: 'centuries c cent',
  millennium: 'millennia millenniums mil mils',
};

export type Unit = keyof typeof SPELLINGS;

const UNITS = new Map(
  Object.entries(SPELLINGS).flatMap(([unit, others]) =>
    [unit, ...others.split(' ')].map((word) => [word, unit as Unit]),
  ),
);

export function unitNamed(word: string): Unit | undefined {
  return UNITS.get(word.toLowerCase());
}

/** The length of each unit in one of an interval's three fields. */
export const UNIT_LENGTHS: Record<Unit, readonly [field: 'months' | 'days' | 'micros', length: number]> = {
  microsecond: ['micros', 1],
  millisecond: ['micros', 1000],
  second: ['micros', 1_000_000],
  minute: ['micros', 60_000_000],
  hour: ['micros', 3_600_000_000],
  day: ['days', 1],
  week: ['days', 7],
  month: ['months', 1],
  quarter: ['months', 3],
  year: ['months', 12],
  decade: ['months', 120],
  century: ['months', 1200],
  millennium: ['months', 12_000],
};
