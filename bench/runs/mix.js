const { seeded } = require('../random.js');

const WORDS = `address allocated attempt block buffer cache checkpoint client committed connection container could
  created default done event failed fetched for from handler in job lease loaded manager memory node not of opened
  order payment processing progress queue received recovered registered renew request resources retrying scheduled
  server session shard size starting state task timeout to token transitioned user waiting with worker`.split(/\s+/);

/**
 * Calls like a real service's: 4,000 messages, a few of them frequent and most rare, and 48 shapes of fields. The
 * messages follow the Hadoop sample of Loghub in length and in how often they need an escape.
 */
function generateMix({ calls = 16_384, messages = 4000, shapes = 48 } = {}) {
  const random = seeded(1);
  const below = (limit) => Math.floor(random() * limit);
  const word = () => WORDS[below(WORDS.length)];
  const id = () => `${word()}_${1e12 + below(1e9)}_${below(1e4)}`;
  const skewed = (limit) => Math.floor(limit * random() ** 2);
  const token = () => {
    const kind = random();
    if (kind < 0.84) return word();
    if (kind < 0.89) return id();
    if (kind < 0.93) return `${word()}:`;
    if (kind < 0.96) return `${word()}=${below(1e4)}`;
    return kind < 0.99996 ? `${word()}-${below(99)}/10.0.${below(255)}.${below(255)}:${below(9999)}` : `"${word()}"`;
  };
  const message = () => Array.from({ length: 3 + below(8) + skewed(11) }, token).join(' ');
  const kinds = [word, word, id, () => below(1e5), () => below(600), () => below(1e6) / 100, () => random() < 0.5];
  const shape = () => Array.from({ length: 1 + skewed(8) }, () => [`${word()}_${word()}`, kinds[below(kinds.length)]]);
  const allMessages = Array.from({ length: messages }, message);
  const allShapes = Array.from({ length: shapes }, shape);
  const mix = Array.from({ length: calls }, () => ({
    message: allMessages[skewed(messages)],
    fields: Object.fromEntries(allShapes[skewed(shapes)].map(([key, value]) => [key, value()])),
    warns: random() < 0.4,
  }));
  // Parsing gives the objects and strings the compact form that a program's own have.
  const constants = new Map(JSON.parse(JSON.stringify(allMessages)).map((text) => [text, text]));
  return JSON.parse(JSON.stringify(mix), (key, value) => (key === 'message' ? constants.get(value) : value));
}

module.exports = { generateMix };
