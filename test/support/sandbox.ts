import { apiOf } from './api.ts';
import { ADDRESSES } from './folder.ts';

/** The API and the controls of a sandbox. `about` is what its first line says. */
export function clientOf(about) {
  const send = (route, body, salt = about.salt) =>
    fetch(`${about.control}/${route}`, {
      method: body ? 'POST' : 'GET',
      body: typeof body === 'object' ? JSON.stringify(body) : body,
      headers: { authorization: `Bearer ${salt}` },
    });
  const control = async (route, body) => (await send(route, body)).json();
  const api = apiOf(() => about.url, { salt: about.salt, from: ADDRESSES.nobody });
  return { ...api, about, send, control };
}
