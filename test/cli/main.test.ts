import assert from 'node:assert/strict';
import { table } from '../../src/cli/terminal.js';
import { palette } from '../../src/formats/text/colors.js';
import { runCommand } from '../support/processes.js';

describe('the command', () => {
  it('lists its commands, and gives help with examples', async () => {
    const [overview, help] = await Promise.all([runCommand(['--help']), runCommand(['help', 'replay'])]);
    assert.deepEqual([overview.code, help.code], [0, 0]);
    assert.match(overview.stdout, /^ {2}pretty +\w.*\n {2}replay +\w.*\n {2}loggers +\w/m);
    assert.match(help.stdout, /^Usage: logweir replay FILE.*\nExamples:\n/s);
  });

  it('says what is wrong with a command line, and ends with 2', async () => {
    const cases = [
      [[], /^Usage: logweir COMMAND/],
      [['repaly\x1b'], /^logweir: unknown command 'repaly\\u001b'\n/],
      [['replay', '--jsno'], /^logweir replay: unknown option '--jsno'\nSee 'logweir replay --help'/],
      [['pretty', 'a', 'b'], /unexpected argument 'b'/],
      [['pretty', '--level', 'loud'], /--level must be a level/],
    ];
    for (const [args, message] of cases) {
      const { code, stdout, stderr } = await runCommand(args);
      assert.deepEqual([code, stdout], [2, '']);
      assert.match(stderr, message);
    }
  });

  it('aligns tables by what the terminal shows, and keeps their text harmless', () => {
    const rows = [
      ['山田', 1200, 'a\nb'],
      [{ text: 'x', paint: palette(true).red }, 5, '\x1b[2J'],
    ];
    assert.equal(
      table(['name', 'n', 'note'], rows, palette(false)),
      'name      n  note\n山田  1,200  a\\nb\n\x1b[31mx\x1b[39m         5  \\u001b[2J\n',
    );
  });
});
