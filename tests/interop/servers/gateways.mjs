// Real programs, from Debian's packages, that stand between a client and an endpoint.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { which } from "../../../scripts/lib/programs.mjs";
import { ensureSystemPackages } from "../../../scripts/lib/system-packages.mjs";
import { freePort, startChild, stopChild } from "../../support/processes.mjs";

const APACHE = "/usr/sbin/apache2";

export const installGateways = () =>
  ensureSystemPackages(
    ["apache2-bin", "tinyproxy-bin", "openssl"],
    () => existsSync(APACHE) && which("tinyproxy") && which("openssl"),
  );

/** Gives a function that stops it, and one that gives what it has printed. */
async function startListening(command, args, port) {
  const child = startChild(command, args, { stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (log += text));
  while (child.exitCode === null) {
    const socket = connect(port, "127.0.0.1");
    const isUp = await once(socket, "connect").catch(() => false);
    socket.destroy();
    if (isUp) return { stop: () => stopChild(child), log: () => log };
    await sleep(50);
  }
  throw new Error(`${command} did not come up:\n${log}`);
}

/** It takes the login ada and hunter-2. */
export async function serveTinyproxy(folder) {
  const [port, file] = [await freePort(), join(folder, "tinyproxy.conf")];
  await writeFile(file, `Port ${port}\nListen 127.0.0.1\nLogLevel Connect\nBasicAuth ada hunter-2\n`);
  return { host: `127.0.0.1:${port}`, ...(await startListening("tinyproxy", ["-d", "-c", file], port)) };
}

/**
 * Passes queries on to `endpoint`. /digest takes the login ada and hunter-2, with nonces that last a second. /token
 * takes `Bearer N` while there is a file N in the folder. /open takes anyone, and so does `secure`, over https.
 */
export async function serveApache(folder, endpoint) {
  const [port, securePort] = [await freePort(), await freePort()];
  const [users, key, certificate, file] = ["users", "key.pem", "certificate.pem", "apache.conf"].map((name) =>
    join(folder, name),
  );
  const subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost,DNS:data.example"];
  const keys = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", key, "-out", certificate];
  await promisify(execFile)("openssl", ["req", "-x509", ...keys, ...subject]);
  await writeFile(users, `ada:data:${createHash("md5").update("ada:data:hunter-2").digest("hex")}\n`);
  const modules = "mpm_event authn_core authn_file authz_core authz_user auth_digest proxy proxy_http rewrite ssl";
  await writeFile(
    file,
    `${modules
      .split(" ")
      .map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`)
      .join("\n")}
ServerName localhost
ServerRoot ${folder}
DefaultRuntimeDir ${folder}
PidFile apache.pid
ErrorLog apache.log
User nobody
Group nogroup
Listen 127.0.0.1:${port}
Listen 127.0.0.1:${securePort}
${["open", "digest", "token"].map((path) => `ProxyPass /${path} ${endpoint} retry=0 disablereuse=on`).join("\n")}
<Location /digest>
  AuthType Digest
  AuthName data
  AuthUserFile ${users}
  AuthDigestNonceLifetime 1
  Require valid-user
</Location>
RewriteEngine on
RewriteCond %{HTTP:Authorization} "^(?:Bearer (\\d+))?"
RewriteCond ${folder}/%1 !-f
RewriteRule ^/token - [R=401]
<VirtualHost 127.0.0.1:${securePort}>
  SSLEngine on
  SSLCertificateFile ${certificate}
  SSLCertificateKeyFile ${key}
</VirtualHost>
`,
  );
  const server = await startListening(APACHE, ["-X", "-f", file], port);
  return { ...server, origin: `http://127.0.0.1:${port}`, secure: `https://localhost:${securePort}/open`, certificate };
}
