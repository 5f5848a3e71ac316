import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { type AddressInfo, connect, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer } from "node:tls";
import { later } from "./cleanup.ts";
import type { MockServer } from "./mock-server.ts";
import { Sandbox } from "./sandbox.ts";

async function listen(server: Server) {
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket));
  later(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

function joinTo(port: number, socket: Socket) {
  const onward = connect(port, "127.0.0.1");
  onward.on("error", () => socket.destroy()).on("close", () => socket.end());
  socket.on("error", () => {}).on("close", () => onward.destroy());
  socket.pipe(onward).pipe(socket);
}

/** Puts TLS in front of a mock server, with a certificate for `host` that nobody trusts. */
export async function secured(model: MockServer, host: string) {
  const { folder } = new Sandbox();
  const [key, certificate] = [join(folder, "key.pem"), join(folder, "ca.pem")];
  const options = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=test -days 1".split(" ");
  const names = ["-addext", `subjectAltName=DNS:${host},IP:127.0.0.1`];
  execFileSync("openssl", [...options, ...names, "-keyout", key, "-out", certificate], { stdio: "pipe" });
  const server = createTlsServer({ key: readFileSync(key), cert: readFileSync(certificate) }, (it) =>
    joinTo(model.port, it),
  );
  return { port: await listen(server), certificate };
}

/** A company's proxy. Whatever host it is asked for, it leads to the mock server, so nothing leaves loopback. */
export async function proxyTo(model: MockServer, host: string, login?: string) {
  const tls = await secured(model, host);
  const hosts: string[] = [];
  const isLetIn = (header: string | undefined) => !login || header === `Basic ${btoa(login)}`;
  const server = createServer((incoming, outgoing) => {
    const { host: wanted, pathname } = new URL(incoming.url ?? "");
    hosts.push(wanted);
    if (!isLetIn(incoming.headers["proxy-authorization"])) return void outgoing.writeHead(407).end();
    const onward = request(`http://127.0.0.1:${model.port}${pathname}`, {
      method: incoming.method,
      headers: incoming.headers,
    });
    onward.on("response", (reply) =>
      reply.on("error", () => {}).pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers)),
    );
    incoming.pipe(onward.on("error", () => outgoing.destroy()));
  });
  server.on("connect", (incoming, socket: Socket) => {
    hosts.push(incoming.url ?? "");
    if (!isLetIn(incoming.headers["proxy-authorization"])) return void socket.end("HTTP/1.1 407 Login needed\r\n\r\n");
    socket.write("HTTP/1.1 200 OK\r\n\r\n");
    joinTo(tls.port, socket);
  });
  const address = `127.0.0.1:${await listen(server)}`;
  const url = `http://${address}`;
  return { address, hosts, certificate: tls.certificate, env: { HTTPS_PROXY: url, HTTP_PROXY: url } };
}
