// The odrs protocol, version 2, for Node.js. It needs no package.
// Require it before the code to check: it replaces Math.random, of which libraries keep a copy.
"use strict";
const fs = require("fs");

const chunk = Buffer.alloc(65536);
let unread = Buffer.alloc(0);

function retrying(operation) {
  for (;;) {
    try {
      return operation();
    } catch (error) {
      if (error.code !== "EAGAIN") throw error; // console.log makes the pipe non-blocking
    }
  }
}

function send(message) {
  const data = Buffer.from(`\n${JSON.stringify(message)}\n`);
  for (let sent = 0; sent < data.length; ) sent += retrying(() => fs.writeSync(1, data, sent));
}

// Reads are synchronous, so that a sampler can ask for a coin in the middle of a loop.
function receive() {
  while (!unread.includes("\n")) {
    const size = retrying(() => fs.readSync(0, chunk));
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

// Past the script, the uniforms come from SplitMix64, so that runs repeat.
let [script, used, asking, state] = [[], 0, false, 1n];
function uniform() {
  if (used++ < script.length) return script[used - 1];
  let z = (state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n));
  z = BigInt.asUintN(64, (z ^ (z >> 30n)) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ (z >> 27n)) * 0x94d049bb133111ebn);
  return Number((z ^ (z >> 31n)) >> 11n) / 2 ** 53;
}
Math.random = uniform;

// Code that uses only these two is followed exactly.
const chance = {
  coin: (p) => (asking ? ask({ type: "coin", p }) === 1 : uniform() < p), // true with probability p
  pick(weights) {
    // an index, in proportion to the weights
    if (asking) return ask({ type: "pick", weights });
    let left = uniform() * weights.reduce((sum, weight) => sum + weight);
    const k = weights.findIndex((weight) => (left -= weight) < 0);
    return k < 0 ? weights.findLastIndex((weight) => weight > 0) : k;
  },
};

const plain = (value) =>
  typeof value === "object" && value?.[Symbol.iterator] ? Array.from(value, plain) : value ?? null;

// sampler(instance, chance, request) gets x, a matrix, or the arrivals of a matching. It may be async.
// `accepts` may have capacities: true, online_capacities: true and returns: "indicators".
async function serve(sampler, accepts = {}) {
  let instance;
  const result = (value) => ({ type: "result", value: plain(value), used });
  const failure = (error) => ({ type: "error", message: String(error), used });
  function call(uniforms) {
    [script, used] = [uniforms, 0];
    try {
      const request = JSON.parse(instance); // a copy, which the sampler may edit
      const value = sampler(request.x ?? request.matrix ?? request.arrivals, chance, request);
      return value?.then ? Promise.resolve(value).then(result).catch(failure) : result(value);
    } catch (error) {
      return failure(error);
    }
  }
  receive();
  send({ type: "ready", protocol: 2, bits: 53, ...accepts });
  for (;;) {
    const request = receive();
    const { type, calls, each } = request;
    asking = type === "run";
    if (type === "instance") {
      instance = JSON.stringify(request);
    } else if (asking) {
      let answer = call([]);
      if (answer.then) answer = await answer;
      send(used ? { type: "escape", message: "it calls Math.random" } : answer);
    } else {
      for (let k = 0; k < calls; k++) {
        let answer = call(type === "batch" ? request.uniforms.slice(k * each, (k + 1) * each) : []);
        if (answer.then) answer = await answer;
        send(type === "batch" && used > each ? { type: "more" } : answer);
      }
      send({ type: "done" });
    }
  }
}

module.exports = { serve, uniform };
