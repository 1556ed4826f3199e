// Serves the page and a scripted API. Usage: node server.mjs FOLDER PORT
// The same API on a second port is the other origin. The page posts its report to /report.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

const [folder, port] = process.argv.slice(2);
/** @type {Record<string, number>} */
const counts = {};
/** @param {string} name */
const count = (name) => (counts[name] = (counts[name] ?? 0) + 1);

/** @type {import("node:http").RequestListener} */
async function answer(request, response) {
  const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
  const body = await buffer(request);
  const cors = { "access-control-allow-origin": "*", "access-control-allow-headers": "*" };
  const head = (status, headers = {}) => response.writeHead(status, { ...cors, ...headers });
  const json = (value) => head(200, { "content-type": "application/json", link: "<?page=2>; rel=next" }).end(JSON.stringify(value));
  if (request.method === "OPTIONS") return head(204).end();
  if (request.socket.localPort !== Number(port) && request.headers["x-key"]) count(`key at other ${pathname}`);

  switch (pathname) {
    case "/":
      return head(200, { "content-type": "text/html" }).end('<script type="module">import init from "./app.js"; init();</script>');
    case "/app.js":
      return head(200, { "content-type": "text/javascript" }).end(readFileSync(`${folder}/app.js`));
    case "/app_bg.wasm":
      return head(200, { "content-type": "application/wasm" }).end(readFileSync(`${folder}/app_bg.wasm`));
    case "/report":
      writeFileSync(`${folder}/report.json`, body);
      return head(204).end();
    case "/api/other":
      return json(`http://127.0.0.1:${other.address().port}/api`);
    case "/api/echo":
      return json({ method: request.method, url: request.url, headers: request.headers, body: body.toString() });
    case "/api/count":
      return json(count(searchParams.get("name")));
    case "/api/cached":
      return head(200, { "cache-control": "max-age=3600" }).end(String(count(searchParams.get("name"))));
    case "/api/counts":
      return json(counts);
    case "/api/redirect":
      return head(302, { location: searchParams.get("to") }).end();
    case "/api/silent":
      return response.on("close", () => count("hung up"));
    case "/api/cut":
      return head(200, { "content-length": 9 }).write("[1]", () => response.destroy());
    case "/api/events": {
      const next = Number(request.headers["last-event-id"] ?? 0) + 1;
      return next > 2 ? head(204).end() : head(200, { "content-type": "text/event-stream" }).end(`retry: 1\nid: ${next}\ndata: ${next}\n\n`);
    }
    default:
      return head(404).end();
  }
}

/** Echoes one short text message, and drops the connection. */
function echoOnce(request, socket) {
  const accept = createHash("sha1").update(`${request.headers["sec-websocket-key"]}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`).digest("base64");
  socket.write(`HTTP/1.1 101 Switching Protocols\r\nupgrade: websocket\r\nconnection: upgrade\r\nsec-websocket-accept: ${accept}\r\n\r\n`);
  socket.on("error", () => {}).once("data", (frame) => {
    const text = frame.subarray(6).map((byte, at) => byte ^ frame[2 + (at % 4)]);
    socket.end(Buffer.from([0x81, text.length, ...text]));
  });
}

const other = createServer(answer).listen(0, "127.0.0.1");
createServer(answer).on("upgrade", echoOnce).listen(Number(port), "127.0.0.1");
