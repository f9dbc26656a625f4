// The way of a message, and what is wrong on it.

import { byId, el, setText, showList } from './dom.js';
import { bytes, count, duration, short, whole } from './format.js';

const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);

function severity(problems) {
  if (problems.length === 0) {
    return '';
  }
  return problems.some((problem) => problem.stuck) ? 'stuck' : 'warning';
}

/** A bridge is one more source of messages, so it has no box of its own. */
const boxOf = ({ part }) => (part === 'bridge' ? 'clients' : part);

function mark(status, part, otherwise = '') {
  const box = byId(`box-${part}`);
  const state = severity(status.problems.filter((problem) => boxOf(problem) === part)) || otherwise;
  ['good', 'warning', 'stuck'].forEach((name) => box.classList.toggle(name, name === state));
  return box;
}

function fill(box, figure, ...notes) {
  setText(box.querySelector('strong'), figure);
  setText(box.querySelector('.small'), notes.filter(Boolean).join('\n'));
}

function arrow(id, rate, unit) {
  byId(id).classList.toggle('moving', rate > 0);
  setText(byId(id), rate > 0 ? `${short(rate)}${unit}` : '');
}

function showRoutes(status) {
  mark(status, 'routes');
  showList(
    byId('route-rates'),
    status.routes,
    (route) => `${route.id} ${route.filter}`,
    (route) => el('li', el('strong.text', route.id), el('span.name.small', route.filter), el('span.pill.warning'), el('span')),
    (item, route) => {
      const dropped = item.querySelector('.pill');
      dropped.hidden = route.dropped === 0;
      dropped.title = "Messages that failed, and that the route's error handler ended with no dead letter";
      setText(dropped, `${short(route.dropped)} dropped`);
      setText(item.lastChild, `${short(route.rate)}/s`);
    },
  );
}

function showProblems({ problems }) {
  showList(byId('problems'), problems, JSON.stringify, (problem) =>
    el(
      problem.stuck ? 'div.notice.stuck' : 'div.notice',
      el('strong', problem.summary),
      ` ${problem.advice}`,
      problem.detail !== null && el('pre', problem.detail),
    ),
  );
}

export function showState(kind, text) {
  byId('state').className = `pill ${kind}`;
  setText(byId('state'), text);
  document.title = kind === 'good' ? 'iotdb-mqtt' : `${text} · iotdb-mqtt`;
}

export function showFlow(status) {
  const { clients, journal, writers, iotdb, deadLetters } = status;
  const rowRate = sum(writers, (writer) => writer.rate);
  fill(
    mark(status, 'clients'),
    whole(clients.connected),
    clients.address?.replace('mqtt://', '') ?? 'no listener',
    clients.refused > 0 && `${whole(clients.refused)} refused`,
    clients.certificateExpiry !== null && `certificate until ${clients.certificateExpiry.slice(0, 10)}`,
  );
  fill(
    mark(status, 'journal'),
    short(journal.backlog),
    `${whole(journal.received)} received`,
    journal.oldestMillis >= 1000 && `oldest ${duration(journal.oldestMillis)}\n${bytes(journal.bytes)} on disk`,
  );
  showRoutes(status);
  fill(
    mark(status, 'letters', deadLetters.count > 0 ? 'warning' : ''),
    whole(deadLetters.count),
    deadLetters.dropped > 0 && `${whole(deadLetters.dropped)} dropped at the size limit`,
  );
  for (const writer of writers) {
    fill(mark(status, writer.model), short(writer.rate), count(writer.rows, 'row'));
  }
  fill(mark(status, 'iotdb', iotdb.up ? 'good' : ''), iotdb.up ? 'Up' : 'Down', iotdb.node);
  arrow('into-journal', journal.rate, ' msg/s');
  arrow('into-routes', sum(status.routes, (route) => route.rate), ' msg/s');
  arrow('into-writers', rowRate, ' rows/s');
  arrow('into-iotdb', rowRate, ' rows/s');
  showProblems(status);

  const worst = severity(status.problems);
  if (!status.ready) {
    showState('stuck', 'Not accepting messages');
  } else if (worst === 'stuck') {
    showState('stuck', 'Accepting, but stuck');
  } else {
    showState(worst || 'good', worst ? 'Running, with a warning' : 'Running');
  }
}
