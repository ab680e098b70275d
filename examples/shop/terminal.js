// What the person who runs the demo sees: the log in the pretty format, and the tour's words between its lines.
const { styleText } = require('node:util');
const { pretty } = require('logweir/outputs');
const { REGULAR } = require('./customers');

const color = process.stdout.hasColors?.() ?? false;
const paint = (style, text) => (color ? styleText(style, text) : text);

const render = pretty({ color });

/** A format is a function. This one leaves two fields out, so that lines fit the screen. */
function format(entry) {
  const shorter = entry.hold();
  shorter.delete('span_id');
  shorter.delete('trace_flags');
  return render(shorter);
}

/** An output with a sink of the shop's own. It leaves out the background traffic, which would scroll all else away. */
const terminal = {
  format,
  to: {
    name: 'terminal',
    write(line, entry) {
      if (entry.get('customer') !== REGULAR) process.stdout.write(line);
    },
  },
};

const heading = (text) => console.log(`\n${paint('bold', paint('cyan', text))}`);
const say = (text) => console.log(paint('cyan', text));
const show = (text) => console.log(text.replace(/^(?=.)/gm, '    '));

module.exports = { heading, say, show, terminal };
