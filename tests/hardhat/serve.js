// Compiles every contract in this folder, starts a node on loopback, and prints one line of JSON
// with its URL and the contracts. It stops when its standard input closes.
const fs = require("node:fs");
const hardhat = require("hardhat");
const { TASK_NODE_CREATE_SERVER } = require("hardhat/builtin-tasks/task-names");
// Hardhat's own task would download a compiler.
const solc = require("solc");

function compile() {
  const files = fs.readdirSync(__dirname).filter((name) => name.endsWith(".sol"));
  const read = (name) => [name, { content: fs.readFileSync(`${__dirname}/${name}`, "utf8") }];
  const wanted = ["abi", "evm.bytecode.object", "evm.methodIdentifiers"];
  const input = {
    language: "Solidity",
    sources: Object.fromEntries(files.map(read)),
    settings: { evmVersion: "shanghai", outputSelection: { "*": { "*": wanted } } },
  };
  const output = JSON.parse(solc.compile(JSON.stringify(input)));
  const errors = (output.errors ?? []).filter((note) => note.severity === "error");
  if (errors.length > 0) {
    throw new Error(errors.map((error) => error.formattedMessage).join("\n"));
  }
  return Object.assign({}, ...Object.values(output.contracts));
}

async function serve() {
  const contracts = compile();
  const options = { hostname: "127.0.0.1", port: 0, provider: hardhat.network.provider };
  const server = await hardhat.run(TASK_NODE_CREATE_SERVER, options);
  const { port } = await server.listen();
  console.log(JSON.stringify({ url: `http://127.0.0.1:${port}`, contracts }));
  process.stdin.on("end", () => process.exit()).resume();
}

serve();
