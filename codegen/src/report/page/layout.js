"use strict";

/** @typedef {{name: string, label: string, x: number, y: number, width: number}} Box */
/** @typedef {{from: string, to: string, fields: string[]}} Relation */

const BOX_HEIGHT = 26;

/** @param {string} name @returns {Box} */
function boxOf(name) {
  const label = name.length > 30 ? `…${name.slice(-29)}` : name;
  return { name, label, x: 0, y: 0, width: label.length * 7.9 + 16 };
}

/**
 * Every table: related ones pulled together, and the others in rows beneath.
 * @param {string[]} names @param {Relation[]} relations @returns {Box[]}
 */
function overview(names, relations) {
  const boxes = new Map(names.map((name) => [name, boxOf(name)]));
  const pairs = relations.filter(({ from, to }) => from !== to).map(({ from, to }) => [boxes.get(from), boxes.get(to)]);
  const degrees = new Map();
  for (const box of pairs.flat()) degrees.set(box, (degrees.get(box) ?? 0) + 1);
  const related = [...degrees.keys()].sort((a, b) => degrees.get(b) - degrees.get(a));
  // A spiral with the hubs in the middle, so that the picture is the same every time.
  related.forEach((box, at) => {
    box.x = 110 * Math.sqrt(at) * Math.cos(at * 2.4);
    box.y = 60 * Math.sqrt(at) * Math.sin(at * 2.4);
  });
  const ROUNDS = 300;
  for (let round = 0; round < ROUNDS; round++) {
    const heat = Math.max(0, 1 - round / (ROUNDS * 0.7));
    for (const [a, b] of pairs) {
      const [dx, dy] = [b.x - a.x, b.y - a.y];
      for (const [box, sign] of [[a, 1], [b, -1]]) {
        box.x += (sign * dx * heat * 0.04) / degrees.get(box);
        box.y += (sign * dy * heat * 0.04) / degrees.get(box);
      }
    }
    separate(related, related.length < 30 ? 44 : 14);
  }

  const left = Math.min(0, ...related.map((box) => box.x - box.width / 2));
  const right = Math.max(left + 110 * Math.sqrt(names.length), ...related.map((box) => box.x + box.width / 2));
  let [x, y] = [left, Math.max(-80, ...related.map((box) => box.y)) + 80];
  for (const box of [...boxes.values()].filter((box) => !degrees.has(box))) {
    if (x > left && x + box.width > right) [x, y] = [left, y + BOX_HEIGHT + 8];
    [box.x, box.y] = [x + box.width / 2, y];
    x += box.width + 8;
  }
  return [...boxes.values()];
}

/** Pushes apart the boxes that are nearer than `gap`. @param {Box[]} boxes @param {number} gap */
function separate(boxes, gap) {
  for (let first = 0; first < boxes.length; first++) {
    for (let second = 0; second < first; second++) {
      const [a, b] = [boxes[first], boxes[second]];
      const overY = BOX_HEIGHT + gap - Math.abs(a.y - b.y);
      const overX = (a.width + b.width) / 2 + gap - Math.abs(a.x - b.x);
      if (overX <= 0 || overY <= 0) continue;
      const [axis, over] = overX < overY * 3 ? ["x", overX] : ["y", overY];
      const push = (a[axis] < b[axis] ? -over : over) / 2;
      a[axis] += push;
      b[axis] -= push;
    }
  }
}

/**
 * One table, with those that hold it on its left and those that it holds on its right.
 * @param {string} name @param {Relation[]} relations @returns {Box[]}
 */
function focus(name, relations) {
  const targets = relations.filter(({ from, to }) => from === name && to !== name).map(({ to }) => to);
  const holders = relations.filter(({ from, to }) => to === name && from !== name && !targets.includes(from)).map(({ from }) => from);
  const centre = boxOf(name);
  const column = (names, side) =>
    names.map(boxOf).map((box, at) => ({
      ...box,
      x: side * (centre.width / 2 + 170 + box.width / 2),
      y: (at - (names.length - 1) / 2) * (BOX_HEIGHT + 6),
    }));
  return [centre, ...column(holders, -1), ...column(targets, 1)];
}
