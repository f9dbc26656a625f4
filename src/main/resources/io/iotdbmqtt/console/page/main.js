// Asks the server for news, and hands them to the parts of the page.

import { Expired, get, hasToken, post, setToken, takeTokenFromLink } from './api.js';
import { showBacklog } from './backlog.js';
import { showClients } from './clients.js';
import { byId, copyOnClick, setText } from './dom.js';
import { showFlow, showState } from './flow.js';
import { showLetters } from './letters.js';
import { showMessages } from './messages.js';
import { addSamples, lastSampleMillis } from './plots.js';
import { showRoutes } from './routes.js';
import { refreshSessions } from './sessions.js';
import { clearTry } from './try.js';

const PAUSE_MILLIS = 1000;

/** The browser may share the cores of a busy server, and then asks less often. */
const BUSY_PAUSE_MILLIS = 5000;
const BUSY_RATE = 2000;

const NO_DETAILS = {
  messages: [],
  letters: { total: 0, grouped: 0, groups: [] },
  backlog: [],
  backlogEntries: 0,
  clients: [],
  refusals: [],
  routes: [],
  reloadError: null,
  canTry: false,
};

let timer;
let latestRefresh = 0;

function showFirstStep({ journal, clients }, line) {
  byId('first-step').hidden = journal.everReceived > 0 || clients.address === null;
  byId('first-line').hidden = line === null;
  byId('copy').hidden = line === null;
  setText(byId('first-line'), line ?? '');
  setText(
    byId('first-hint'),
    line === null ? `Point a device at ${clients.address}.` : 'Paste this into a terminal, and the row shows up here.',
  );
}

function show({ status, samples, firstStep, details }) {
  document.body.className = details === null ? 'locked' : 'granted';
  showFlow(status);
  showFirstStep(status, firstStep);
  addSamples(samples);
  const { messages, letters, backlog, backlogEntries, clients, refusals, routes, reloadError, canTry } = details ?? NO_DETAILS;
  showMessages(messages, status);
  showLetters(letters, canTry);
  showBacklog(backlog, backlogEntries);
  refreshSessions(details !== null);
  byId('try-card').hidden = !canTry;
  byId('try-link').hidden = !canTry;
  showClients(clients, refusals, status.clients.connected);
  showRoutes(routes, reloadError);
}

async function refresh() {
  const thisRefresh = ++latestRefresh;
  clearTimeout(timer);
  const news = await get(`overview?after=${lastSampleMillis()}`).catch((failure) => failure);
  if (thisRefresh !== latestRefresh) {
    return;
  }
  if (news instanceof Expired) {
    setText(byId('login-error'), 'The link or login has run out. Each start of the server makes a new link.');
    refresh();
    return;
  }
  const offline = news instanceof Error;
  if (!document.hidden) {
    const calm = !offline && news.status.journal.rate < BUSY_RATE;
    timer = setTimeout(refresh, calm ? PAUSE_MILLIS : BUSY_PAUSE_MILLIS);
  }
  byId('offline').hidden = !offline;
  if (offline) {
    showState('stuck', 'No answer');
  } else {
    show(news);
  }
}

byId('login').addEventListener('submit', async (event) => {
  event.preventDefault();
  const { user, password } = event.target.elements;
  try {
    setToken((await post('login', { user: user.value, password: password.value })).token);
    setText(byId('login-error'), '');
    event.target.reset();
    refresh();
  } catch (failure) {
    setText(byId('login-error'), failure.message);
  }
});

byId('logout').addEventListener('click', async () => {
  if (hasToken()) {
    await Promise.allSettled([post('logout', {})]);
  }
  setToken(null);
  clearTry();
  refresh();
});

copyOnClick(byId('copy'), byId('first-line'));

addEventListener('hashchange', () => takeTokenFromLink() && refresh());
document.addEventListener('visibilitychange', () => document.hidden || refresh());

takeTokenFromLink();
refresh();
