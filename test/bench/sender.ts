// Sends each request exactly once, which wrk cannot do. Commands such as removeuser need that.
import { connect } from 'node:net';

const END = '</teamdrive>\n';

/** Resolves with replies a second. Any refusal is an error. */
export async function sendAll(url, requests, { connections = 32, isKeptAlive = true } = {}) {
  const { port } = new URL(url);
  const bytes = requests.map((request) =>
    Buffer.from(isKeptAlive ? request : request.replace('\r\n', '\r\nConnection: close\r\n')),
  );
  let next = 0;
  const lane = () =>
    new Promise((resolve, reject) => {
      let [socket, reply] = [undefined, ''];
      const send = () => {
        if (next >= bytes.length) return resolve(socket?.destroy());
        if (!socket || !isKeptAlive)
          socket = connect(port, '127.0.0.1').setEncoding('latin1').on('data', receive).on('error', reject);
        socket.write(bytes[next++]);
      };
      const receive = (text) => {
        reply += text;
        if (!reply.endsWith(END)) return;
        if (reply.includes('<exception>')) return reject(new Error(`${bytes[0]} got ${reply}`));
        reply = '';
        send();
      };
      send();
    });
  const started = performance.now();
  await Promise.all(Array.from({ length: connections }, lane));
  return (1000 * bytes.length) / (performance.now() - started);
}
