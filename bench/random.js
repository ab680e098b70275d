/** A seeded generator of numbers in [0, 1), so that every logger gets the same calls. */
function seeded(seed) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** A factor whose median is 1, and whose logarithm is normal with the deviation `sigma`. */
function logNormal(random, sigma) {
  return Math.exp(sigma * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()));
}

module.exports = { logNormal, seeded };
