// Calls to the server, with this tab's token.

const TIMEOUT_MILLIS = 15000;

export const hasToken = () => sessionStorage.getItem('token') !== null;

export function setToken(token) {
  if (token === null) {
    sessionStorage.removeItem('token');
  } else {
    sessionStorage.setItem('token', token);
  }
}

/** Moves the token of a start-up link out of the address bar. True if there was one. */
export function takeTokenFromLink() {
  const token = /^#token=(\w+)/.exec(location.hash)?.[1];
  if (token) {
    setToken(token);
    history.replaceState(null, '', location.pathname);
  }
  return Boolean(token);
}

/** The server knows no such token: it has restarted, or the login has run out. */
export class Expired extends Error {}

async function call(path, request) {
  const token = sessionStorage.getItem('token');
  const headers = { 'Content-Type': 'application/json' };
  if (token !== null) {
    headers.Authorization = `Bearer ${token}`;
  }
  const response = await fetch(`api/${path}`, { ...request, headers });
  const body = await response.json();
  if (response.status === 401) {
    if (sessionStorage.getItem('token') === token) {
      setToken(null);
    }
    throw new Expired(body.error);
  }
  if (!response.ok) {
    throw new Error(body.error);
  }
  return body;
}

export const get = (path) => call(path, { signal: AbortSignal.timeout(TIMEOUT_MILLIS) });

export const post = (path, body) => call(path, { method: 'POST', body: JSON.stringify(body) });
