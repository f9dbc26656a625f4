// Who is connected, who was refused, and which routes are loaded.

import { byId, el, setText, showList } from './dom.js';
import { count, joined, time, whole } from './words.js';

export function showClients(clients, refusals, connected) {
  const some = clients.length > 0 && clients.length < connected;
  setText(byId('clients-note'), some ? `${clients.length} of ${whole(connected)}` : '');
  showList(
    byId('clients'),
    clients,
    (client) => `${client.address} ${client.millis} ${client.id}`,
    (client) =>
      el(
        'li.head',
        el('strong.name', client.id),
        el('span.small', joined(client.user ?? 'anonymous', client.address, client.protocol, `since ${time(client.millis)}`)),
        el('span.pill'),
      ),
    (item, client) => setText(item.lastChild, count(client.messages, 'message')),
  );
  showList(byId('refusals'), refusals, JSON.stringify, (refusal) =>
    el(
      'li',
      el(
        'div.head',
        el('strong.name', refusal.clientId || 'no client id'),
        el('span.small', joined(refusal.user, refusal.address, time(refusal.millis))),
      ),
      el('p.bad', refusal.reason),
    ),
  );
}

export function showRoutes(routes, reloadError) {
  byId('reload').hidden = reloadError === null;
  setText(byId('reload-error'), reloadError ?? '');
  showList(byId('routes'), routes, JSON.stringify, (route) =>
    el(
      'li',
      el(
        'details',
        el('summary', el('strong.text', route.id), el('span.name', route.from), el('span.small', route.line > 0 ? `${route.file}, line ${route.line}` : route.file)),
        route.source === '' ? el('p.small', 'The host application has this route\'s source.') : el('pre', route.source),
      ),
    ),
  );
}
