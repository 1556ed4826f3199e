// The JavaScript side of the store's benchmarks. The first line of input is the response; each
// further line names a benchmark, which is run once and answered with its seconds or bytes.
import assert from 'node:assert/strict';
import { createInterface } from 'node:readline';

import { Controller, createReducer, initialState } from '@data-client/core';
import { Endpoint, Entity } from '@data-client/endpoint';
import { denormalize, normalize, schema } from 'normalizr';

/** @typedef {{ id: string, name: string }} Named */
/** @typedef {{ project: (Named & { buildTypes: { buildType: Named[] } })[] }} Projects */

class BuildType extends Entity {
  static key = 'BuildType';
  pk() {
    return this.id;
  }
}

class Project extends Entity {
  static key = 'Project';
  static schema = { buildTypes: { buildType: [BuildType] } };
  pk() {
    return this.id;
  }
}

const never = () => new Promise(() => {});
const list = new Endpoint(never, { schema: { project: [Project] }, key: () => 'GET /projects' });
const update = new Endpoint(never, {
  schema: BuildType,
  sideEffect: true,
  key: () => 'PATCH /buildTypes',
});

const normalizrSchema = {
  project: [
    new schema.Entity('Project', { buildTypes: { buildType: [new schema.Entity('BuildType')] } }),
  ],
};

/** A controller and its state, wired as an app's provider wires them. */
class Store {
  state = initialState;
  controller = new Controller({
    dispatch: (action) => {
      this.state = this.reducer(this.state, action);
      return Promise.resolve();
    },
  });
  reducer = createReducer(this.controller);

  /** @param {string} text */
  constructor(text) {
    this.controller.setResponse(list, JSON.parse(text));
  }

  /** @returns {Projects} */
  read() {
    return this.controller.getResponse(list, this.state).data;
  }
}

/** @param {Projects} projects */
function nameLengths(projects) {
  let sum = 0;
  for (const project of projects.project) {
    sum += project.name.length;
    for (const buildType of project.buildTypes.buildType) sum += buildType.name.length;
  }
  return sum;
}

/** @param {() => void} work */
function seconds(work) {
  const start = process.hrtime.bigint();
  work();
  return Number(process.hrtime.bigint() - start) / 1e9;
}

function heapInUse() {
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/**
 * @param {string} text
 * @returns {Record<string, () => number>}
 */
function benchmarks(text) {
  /** @type {Projects} */
  const input = JSON.parse(text);
  const expected = nameLengths(input);
  const owners = [...input.project.keys()].filter(
    (index) => input.project[index].buildTypes.buildType.length > 0,
  );
  const [unchanged, edited] = [new Store(text), new Store(text)];
  const first = unchanged.read();
  /** @type {Store[]} */
  const kept = [];
  let edits = 0;
  return {
    cold: () => seconds(() => assert.equal(nameLengths(new Store(text).read()), expected)),
    normalizr: () =>
      seconds(() => {
        const { result, entities } = normalize(JSON.parse(text), normalizrSchema);
        assert.equal(nameLengths(denormalize(result, normalizrSchema, entities)), expected);
      }),
    warm_read: () => seconds(() => assert(unchanged.read() === first)),
    edit: () => {
      const owner = owners[edits++ % owners.length];
      const { id } = input.project[owner].buildTypes.buildType[0];
      const name = `Edit ${edits}`;
      return seconds(() => {
        edited.controller.setResponse(update, { id, name });
        assert.equal(edited.read().project[owner].buildTypes.buildType[0].name, name);
      });
    },
    heap: () => {
      const before = heapInUse();
      kept.push(new Store(text));
      assert.equal(nameLengths(kept.at(-1).read()), expected);
      return heapInUse() - before;
    },
  };
}

/** @type {Record<string, () => number> | undefined} */
let all;
for await (const line of createInterface({ input: process.stdin })) {
  if (all) {
    console.log(all[line]());
  } else {
    all = benchmarks(line);
    // Warms the JIT.
    for (let run = 0; run < 30; run++) [all.cold, all.normalizr, all.edit].forEach((it) => it());
  }
}
