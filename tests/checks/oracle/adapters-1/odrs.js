// The odrs protocol, version 1, for Node.js. It needs no package.
"use strict";
const fs = require("fs");

const chunk = Buffer.alloc(65536);
let unread = Buffer.alloc(0);

function send(message) {
  const data = Buffer.from(JSON.stringify(message) + "\n");
  for (let sent = 0; sent < data.length; ) sent += fs.writeSync(1, data, sent);
}

// Reads are synchronous, so that a sampler can ask for a coin in the middle of a loop.
function receive() {
  while (!unread.includes("\n")) {
    const size = fs.readSync(0, chunk);
    if (size === 0) process.exit(0);
    unread = Buffer.concat([unread, chunk.subarray(0, size)]);
  }
  const end = unread.indexOf("\n");
  const line = unread.subarray(0, end).toString();
  unread = unread.subarray(end + 1);
  return JSON.parse(line);
}

function ask(message) {
  send(message);
  return receive().value;
}

const chance = {
  coin: (p) => ask({ type: "coin", p }) === 1, // true with probability p
  pick: (weights) => ask({ type: "pick", weights }), // an index, in proportion to the weights
};

// sampler(instance, chance, request) gets x, or the arrivals of a matching.
function serve(sampler, accepts = {}) {
  let escaped = false;
  Math.random = () => ((escaped = true), 0.5);
  receive();
  send({ type: "ready", protocol: 1, ...accepts });
  for (;;) {
    const request = receive();
    try {
      const value = sampler(request.x ?? request.arrivals, chance, request) ?? null;
      if (escaped) throw new Error("it called Math.random, which odrs cannot see");
      send({ type: "result", value });
    } catch (error) {
      send({ type: "error", message: String(error) });
    }
  }
}

module.exports = { serve };
