import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ROOT } from '../../support/repo.js';
import { sandbox } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

/** The real claude neither reports the bytes that it gets nor prints on demand, so these use a stand-in. */
async function standIn(config = {}, options = {}) {
  const box = sandbox({ files: { heard: '', says: '' } });
  box.configure(config);
  const env = {
    WOGI_CLAUDE_BIN: join(ROOT, 'tests/support/stand-in.js'),
    STAND_IN_HEARD: box.path('heard'),
    STAND_IN_SAYS: box.path('says'),
  };
  const terminal = box.open([], { ...options, env });
  await terminal.sees(/stand-in[\s\S]*Todos/);
  const heard = () => readFileSync(box.path('heard'), 'latin1');
  const hears = async (bytes) => {
    await terminal.until(() => heard().length >= bytes.length);
    expect(heard() === bytes || heard().slice(0, 300)).toBe(true);
  };
  return { box, terminal, heard, hears, say: (text) => appendFileSync(box.path('says'), text) };
}

test("all but wogi's keys reach the child unchanged", async () => {
  const { terminal, hears } = await standIn();
  const bytes = `a\xff\xc3\xa9\x00\x03\x1b[A\x1bb\x1b[I\x1b[O\x1b[13;2u\x1b[27;2;13~\x1b[15~\x1b[97;1:3u\x1b[200~\x1cq${KEYS.f1}\x1b[201~`;
  terminal.child.write(Buffer.from(`${bytes}\x1c\x1c\x1b`, 'latin1'));
  await hears(`${bytes}\x1c\x1b`);
});

test('a paste of 1 MB arrives whole while the child floods', async () => {
  const { terminal, hears, say } = await standIn();
  const paste = `\x1b[200~${'0123456789\x1cq\x1bOP\r'.repeat(70_000)}\x1b[201~`;
  say('flood\r\n'.repeat(300_000));
  terminal.send(paste);
  await hears(paste);
});

test.each(['\x1b[92;133u\x1b[47:63;130u', '\x1b[27;5;92~?', '\x1b[1;193P'])("wogi's keys work as %j", async (keys) => {
  const { terminal, heard } = await standIn();
  terminal.send(keys);
  await terminal.sees('wogi help');
  expect(heard()).toBe('');
});

test('a rebound key is shown in the footer, and a freed one goes to the child', async () => {
  const { terminal, hears } = await standIn({ keys: { help: 'f9', grant: null, prefix: 'ctrl+q' } });
  expect(terminal.footer).toMatch(/F9 help +F3 autonomous +Ctrl\+Q u undo/);
  terminal.send(`${KEYS.f1}${KEYS.f2}\x1c\x1b[20~`);
  await terminal.sees('wogi help');
  await hears(`${KEYS.f1}${KEYS.f2}\x1c`);
});

test('mouse events arrive whole, in the pane only', async () => {
  const { terminal, hears, say } = await standIn();
  say('\x1b[?1002h\x1b[?1006htracking');
  await terminal.sees('tracking');
  terminal.send('\x1b[<0;100;5M\x1b[<0;100;5m\x1b[<0;1');
  await sleep(200);
  terminal.send('0;5M\x1b[<32;100;36M\x1b[<0;100;36m');
  await hears('\x1b[<0;10;5M\x1b[<32;86;35M\x1b[<0;86;35m');
});

test('10,000 lines of history scroll by, each once, and the view holds still under output', async () => {
  const { terminal, say, hears } = await standIn({}, { rows: 102 });
  const lines = (from, to) => Array.from({ length: to - from }, (_, n) => `line-${from + n}\r\n`).join('');
  say(lines(0, 12_000));
  await terminal.sees('line-11999');
  terminal.send(KEYS.shiftPageUp);
  await terminal.sees('100 lines back', 'footer');
  const held = terminal.pane;
  say(lines(12_000, 12_100));
  await terminal.sees('200 lines back', 'footer');
  expect(terminal.pane).toBe(held);
  const seen = [];
  const top = () => Number(/line-(\d+)/.exec(terminal.rows[0])[1]);
  while (seen.length < 10_000) {
    const [first, shown] = [top(), terminal.pane.match(/(?<=line-)\d+/g)];
    seen.unshift(...shown.slice(0, -1).map(Number));
    terminal.send(KEYS.pageUp);
    await terminal.until(
      () => top() < first && terminal.raw.lastIndexOf('?2026l') > terminal.raw.lastIndexOf('?2026h'),
    );
  }
  expect(seen.every((line, index) => line === seen[0] + index)).toBe(true);
  terminal.send('x');
  await terminal.sees('line-12099');
  await hears('x');
});

test('the clipboard, title, bell, notifications and progress reach the host once each', async () => {
  const { terminal, say } = await standIn();
  const sequences = [
    '\x1b]52;c;aGk=\x07',
    '\x1b]0;A title\x07',
    '\x1b]9;Done\x07',
    '\x1b]777;notify;a;b\x07',
    '\x1b]99;;hi\x1b\\',
    '\x1b]9;4;3;\x07',
    '\x1bPtmux;\x1b\x1b]9;Wrapped\x07\x1b\\',
  ];
  const before = terminal.raw.length;
  say(`${sequences.join('')}\x07over`);
  await terminal.sees('over');
  terminal.send(KEYS.f1);
  await terminal.sees('wogi help');
  const output = terminal.raw.slice(before);
  expect(sequences.map((sequence) => output.split(sequence).length - 1)).toEqual(sequences.map(() => 1));
  expect(sequences.reduce((rest, sequence) => rest.replace(sequence, ''), output).split('\x07')).toHaveLength(2);
});

test.each([
  [{ background: 'ffff/eeee/dddd', kitty: true }, '\x1b]11;rgb:ffff/eeee/dddd\x1b\\\x1b[?0u'],
  [{}, '\x1b]11;rgb:0000/0000/0000\x07'],
])('queries are answered, and before the closing one, with a host of %j', async (options, answers) => {
  const { say, hears } = await standIn({}, options);
  say('\x1b]11;?\x07\x1b[?u\x1b[>0q\x1b[6n\x1b[c');
  await hears(`${answers}\x1bP>|wogi\x1b\\\x1b[2;1R\x1b[?1;2c`);
});

test('a frame that is never closed is painted all the same', async () => {
  const { terminal, say } = await standIn();
  say('\x1b[?2026hhalf');
  await terminal.sees('half');
  expect(terminal.pane).toContain('stand-in\nhalf');
});

test('while the link is stalled, wogi still answers, and then catches up', async () => {
  const { box, terminal, say } = await standIn();
  terminal.child.pty.pause();
  for (let round = 0; round < 30; round++) {
    say(Array.from({ length: 40 }, () => `${crypto.randomUUID()} ${crypto.randomUUID()}\r\n`).join(''));
    await sleep(25);
  }
  say('the end');
  expect((await box.json(['status'])).sessions).toHaveLength(1);
  terminal.child.pty.resume();
  await terminal.sees('the end');
});
