// PostGraphile over Lockstep's tables, with a worker for each core.
import cluster from "node:cluster";
import { createSecretKey } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { availableParallelism } from "node:os";
import jwt from "jsonwebtoken";
import { postgraphile } from "postgraphile";
import { makePgService } from "postgraphile/adaptors/pg";
import { grafserv } from "postgraphile/grafserv/node";
import { PostGraphileAmberPreset } from "postgraphile/presets/amber";

const workers = availableParallelism();
// Given a string, jsonwebtoken would derive the key again for each request.
const key = createSecretKey(Buffer.from(process.env.JWT_SECRET));

/** @type {GraphileConfig.Preset} */
const preset = {
  extends: [PostGraphileAmberPreset],
  // It would hide the relations and conditions that only a partial or compound index serves.
  disablePlugins: ["PgIndexBehaviorsPlugin"],
  // As many connections in all as Lockstep has.
  pgServices: [
    makePgService({ connectionString: process.env.DATABASE_URL, poolConfig: { max: Math.ceil(20 / workers) } }),
  ],
  schema: { defaultBehavior: "+list -insert -update -delete" },
  grafserv: { graphiql: false, websockets: false },
  grafast: {
    context({ node }) {
      const claims = jwt.verify(node.req.headers.authorization.replace("Bearer ", ""), key, { algorithms: ["HS256"] });
      return { pgSettings: { "jwt.claims.account": claims.account } };
    },
  },
};

if (cluster.isPrimary) {
  for (let n = 0; n < workers; n++) cluster.fork().on("exit", () => process.exit(1));
} else {
  const instance = postgraphile(preset);
  await instance.getSchema();
  const handle = instance.createServ(grafserv).createHandler();
  const [host, port] = process.argv[2].split(":");
  const server = createServer((request, response) => {
    if (request.url === "/readyz") response.end();
    else handle(request, response);
  });
  server.keepAliveTimeout = 120_000;
  await once(server.listen(Number(port), host), "listening");
}
