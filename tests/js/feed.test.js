// The feed's ordering rules, with a server whose every answer and push the test decides.
import assert from "node:assert/strict";
import { afterEach, beforeEach, mock, test } from "node:test";
import { Feed } from "../../static/js/live/feed.js";

let feed, sockets, requests, reloads;

class Socket {
  static OPEN = 1;
  readyState = Socket.OPEN;
  constructor() {
    sockets.push(this);
  }
  send() {}
  close() {}
}

function fetch(url) {
  const since = Number(new URL(url, location.href).searchParams.get("since"));
  return new Promise((resolve, reject) => requests.push({ since, resolve, reject }));
}

const { setImmediate } = globalThis; // the real one, as the tests stop the clock
const settled = () => new Promise(setImmediate);
const push = (message) => sockets.at(-1).onmessage({ data: JSON.stringify(message) });
const mission = (id, stamp, standing, revision = 1) => ({ id, stamp, standing, revision });
const asked = () => requests.map((request) => request.since);

function update(since, stamp, { revision = 1, cleared = revision, ...parts } = {}) {
  const auction = { revision, result: { revision: cleared }, now: new Date().toISOString() };
  return { type: "update", since, stamp, auction, missions: [], ...parts };
}

async function wait(milliseconds) {
  mock.timers.tick(milliseconds);
  await settled();
}

async function answer(body) {
  await settled();
  requests.shift().resolve({ ok: true, json: async () => body });
  await settled();
}

function start() {
  [sockets, requests, reloads] = [[], [], 0];
  feed = new Feed("/auctions/1/");
  feed.start();
}

beforeEach(async () => {
  mock.timers.enable();
  Object.assign(globalThis, {
    fetch,
    gettext: String,
    WebSocket: Socket,
    document: { body: { dataset: {} }, addEventListener() {} },
    location: { href: "http://localhost/", reload: () => reloads++ },
  });
  start();
  await answer(update(0, 5, { missions: [mission(1, 5, "winning")], account: { bill: 100 } }));
});

afterEach(() => mock.timers.reset());

test("an update that follows on is applied, and nothing is fetched", async () => {
  push(update(5, 6, { missions: [mission(1, 6, "losing")] }));
  await wait(1000);
  assert.equal(feed.missions.get(1).standing, "losing");
  assert.deepEqual(asked(), []);
});

test("a late update takes nothing back", async () => {
  push(update(5, 7, { revision: 3, missions: [mission(1, 7, "losing")], account: { bill: 0 } }));
  push(update(5, 6, { revision: 2, missions: [mission(1, 6, "winning")], account: { bill: 50 } }));
  assert.deepEqual([feed.missions.get(1).standing, feed.auction.revision, feed.account.bill], ["losing", 3, 0]);
  feed.catchUp();
  await settled();
  assert.deepEqual(asked(), [7]);
});

test("an update beyond a gap is held back, and what was missed is fetched", async () => {
  push(update(6, 7, { missions: [mission(1, 7, "losing")] }));
  assert.equal(feed.missions.get(1).standing, "winning");
  await wait(150);
  assert.deepEqual(asked(), [5]);
  await answer(update(5, 7, { missions: [mission(1, 7, "losing"), mission(2, 6, "winning")] }));
  assert.deepEqual([feed.missions.get(1).standing, feed.missions.get(2).standing], ["losing", "winning"]);
});

test("a gap that a push fills in time costs no fetch", async () => {
  push(update(6, 7));
  push(update(5, 7));
  await wait(150);
  assert.deepEqual(asked(), []);
});

test("a slow fetch does not undo a newer push", async () => {
  feed.catchUp();
  push(update(5, 8, { missions: [mission(1, 8, "losing")] }));
  await answer(update(5, 6, { missions: [mission(1, 6, "winning")] }));
  assert.equal(feed.missions.get(1).standing, "losing");
});

test("a status says that there are newer bids, but never brings a result ahead of its missions", () => {
  push({ type: "status", stamp: 9, auction: { revision: 4, closes_at: "later", result: { revision: 3 } } });
  push({ type: "status", stamp: 8, auction: { revision: 3, closes_at: "sooner", result: { revision: 3 } } });
  assert.deepEqual([feed.auction.revision, feed.auction.closes_at, feed.resultRevision], [4, "later", 1]);
});

test("a bill pushed by itself outlasts an older update, and hides none of its missions", () => {
  push({ type: "account", stamp: 7, account: { bill: 300 } });
  push(update(5, 6, { missions: [mission(1, 6, "losing")], account: { bill: 200 } }));
  assert.deepEqual([feed.account.bill, feed.missions.get(1).standing], [300, "losing"]);
});

test("a status or bill that comes before the first update is dropped", () => {
  start();
  push({ type: "account", stamp: 7, account: { bill: 300 } });
  push({ type: "status", stamp: 8, auction: { revision: 3 } });
  assert.deepEqual([feed.account, feed.auction], [null, null]);
});

test("a mission raised after the newest result is pending until a result covers it", () => {
  push(update(5, 6, { revision: 2, cleared: 1, missions: [mission(1, 6, "losing", 2)] }));
  assert.equal(feed.standingOf(feed.missions.get(1)), "pending");
  push(update(6, 7, { revision: 2 }));
  assert.equal(feed.standingOf(feed.missions.get(1)), "losing");
});

test("those who ask during a fetch share one that begins after it", async () => {
  feed.catchUp();
  await settled();
  let done = 0;
  for (const waiter of [feed.catchUp(), feed.catchUp()]) waiter.then(() => done++);
  await answer(update(5, 6));
  assert.deepEqual([asked(), done], [[6], 0]);
  await answer(update(6, 6));
  assert.deepEqual([asked(), done], [[], 2]);
});

test("a new socket counts as connected only once what was missed has come", async () => {
  sockets[0].onclose();
  await wait(750);
  sockets[1].onopen();
  await settled();
  assert.deepEqual([feed.connected, asked()], [false, [5]]);
  await answer(update(5, 6));
  assert.equal(feed.connected, true);
});

test("with no pushes it fetches every ten seconds, even after a failure", async () => {
  await wait(10_000);
  requests.shift().reject(new TypeError("offline"));
  await settled();
  await wait(10_000);
  assert.deepEqual(asked(), [5]);
});

test("a server that has gone back to an older stamp reloads the page", async () => {
  feed.catchUp();
  await answer(update(5, 3));
  assert.equal(reloads, 1);
});
