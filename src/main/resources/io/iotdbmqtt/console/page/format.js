// Numbers and times, for people.

const WHOLE = new Intl.NumberFormat('en');
const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export const whole = (number) => WHOLE.format(number);
export const short = (number) => SHORT.format(Math.round(number * 10) / 10).replace('K', 'k');
export const count = (number, noun) => `${whole(number)} ${noun}${number === 1 ? '' : 's'}`;
export const joined = (...parts) => parts.filter(Boolean).join(' · ');

function scaled(number, units) {
  const [size, unit] = units.find(([least]) => number >= least) ?? units.at(-1);
  return `${short(number / size)} ${unit}`;
}

export const bytes = (number) =>
  scaled(number, [[2 ** 30, 'GB'], [2 ** 20, 'MB'], [2 ** 10, 'kB'], [1, 'B']]);

export const duration = (millis) =>
  scaled(millis, [[864e5, 'd'], [36e5, 'h'], [6e4, 'min'], [1e3, 's'], [1, 'ms']]);

const two = (number) => String(number).padStart(2, '0');

/** In the browser's zone. */
export function dayAndClock(millis) {
  const at = new Date(millis);
  return [
    [at.getFullYear(), at.getMonth() + 1, at.getDate()].map(two).join('-'),
    [at.getHours(), at.getMinutes(), at.getSeconds()].map(two).join(':'),
  ];
}

/** With the date unless it is today's. A time that no calendar holds stays a number. */
export function time(millis) {
  if (Number.isNaN(new Date(millis).getTime())) {
    return String(millis);
  }
  const [day, clock] = dayAndClock(millis);
  return day === dayAndClock(Date.now())[0] ? clock : `${day} ${clock}`;
}

export const exactTime = (millis) =>
  `${time(millis)}.${String(new Date(millis).getMilliseconds()).padStart(3, '0')}`;
