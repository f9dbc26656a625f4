// Who is connected, and who was refused.

import { byId, el, setText, showList } from './dom.js';
import { count, joined, time, whole } from './format.js';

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
