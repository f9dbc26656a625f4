// Payloads, and the rows that they became.

import { button, el } from './dom.js';
import { bytes, count, time } from './format.js';

export function payloadOf({ text, bytes: size, binary, cut }) {
  const notes = [size === 0 && 'empty', binary && 'not UTF-8', cut && `${bytes(size)} in all`].filter(Boolean);
  return el('pre.payload', text, cut && '…', notes.length > 0 && el('span.small', ` (${notes.join(', ')})`));
}

export function placeOf(row) {
  const labels = Object.entries({ ...row.tags, ...row.attributes }).filter(([, value]) => value !== null);
  const target = row.database === null ? row.target : `${row.database}.${row.target}`;
  return [target, ...labels.map(([name, value]) => `${name}=${value}`)].join(' ');
}

/** With choose(row, point), each point is a button. Without, it shows its type. */
function pointOf(row, point, choose) {
  const label = [point.name, ' ', el('span.text', point.value)];
  if (!choose) {
    return el('span.point', label, el('span.small', ` ${point.type}`));
  }
  const chip = button('button.point', label, () => choose(row, point));
  chip.title = `${point.type}. Plot the latest values`;
  return chip;
}

export function rowsOf({ rows, rowCount }, choose) {
  const lines = rows.map((row) =>
    el(
      'div.row',
      el('span.name', placeOf(row)),
      el('span.small', time(row.millis)),
      row.points.map((point) => pointOf(row, point, choose)),
      row.morePoints > 0 && el('span.small', `and ${row.morePoints} more`),
    ),
  );
  const left = rowCount - rows.length;
  return left > 0 ? [...lines, el('p.small', `and ${count(left, 'more row')}`)] : lines;
}
