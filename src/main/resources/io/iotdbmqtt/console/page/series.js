// The latest values of one series, read back from IoTDB.

import { post } from './api.js';
import { byId, el, setText } from './dom.js';
import { newPlot } from './plots.js';
import { placeOf } from './rows.js';
import { count, exactTime } from './format.js';

const LISTED = 5;
const TRUTH = new Map([['true', 1], ['false', 0]]);

const plot = newPlot('plot-series', ['value'], {
  format: (value) => String(Number(value.toPrecision(7))),
  height: 220,
  labelWidth: 64,
  timeWidth: 130,
  range: (self, min, max) => uPlot.rangeNum(min ?? 0, max ?? 1, 0.1, true),
});

let latestChoice = 0;

function numberOf({ text }) {
  const number = TRUTH.get(text) ?? (text.trim() === '' ? NaN : Number(text));
  return Number.isFinite(number) ? number : null;
}

function show(values, note) {
  const numbers = values.map(numberOf);
  byId('plot-series').hidden = numbers.every((number) => number === null);
  plot.setData([values.map((value) => value.millis / 1000), numbers]);
  setText(byId('series-note'), note);
  byId('series-values').replaceChildren(
    ...values
      .slice(-LISTED)
      .reverse()
      .map((value) => el('li.head', el('span.name', value.text), el('span.small', exactTime(value.millis)))),
  );
}

export async function plotSeries(row, point) {
  const choice = ++latestChoice;
  const { database, target, tags } = row;
  setText(byId('series-name'), `${placeOf(row)}${database === null ? '.' : ' '}${point.name}`);
  show([], 'Asking IoTDB…');
  byId('series').showModal();
  const [values, note] = await post('series', { database, target, tags, field: point.name }).then(
    (found) => [found, found.length > 0 ? `The latest ${count(found.length, 'value')} in IoTDB.` : 'IoTDB has no value of this series.'],
    (failure) => [[], `IoTDB gave no values: ${failure.message}`],
  );
  if (choice === latestChoice) {
    show(values, note);
  }
}
