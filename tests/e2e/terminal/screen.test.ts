import { chmodSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { BYPASS, bash } from '../../support/sandbox.js';
import { latch, served } from '../../support/test-sandbox.js';
import { KEYS } from '../../support/virtual-terminal.js';

const paragraphs = (length) =>
  Array.from({ length }, (_, n) => `Paragraph-${n}. ${'Some words to wrap. '.repeat(n % 7)}`).join('\n\n');
const isStraight = (terminal) =>
  terminal.rows.slice(0, -1).every((_, y) => terminal.cell(terminal.border, y).getChars() === '│');

describe.each(['default', 'fullscreen'])('with the %s renderer', (renderer) => {
  const start = async (script, options = {}, files = {}) => {
    const box = await served(script, { renderer, files });
    return { box, terminal: await box.start(BYPASS, options) };
  };

  test('typing, the caret, Shift+Enter, a split character and a paste', async () => {
    const { box, terminal } = await start({}, { kitty: true });
    await terminal.until(() => terminal.raw.includes('\x1b[>5u') && terminal.raw.includes('\x1b[>4;2m'));
    const character = Buffer.from('日');
    terminal.child.write(character.subarray(0, 1));
    await sleep(100);
    terminal.child.write(character.subarray(1));
    await terminal.sees(/❯.日/);
    await terminal.until(() => terminal.grid.cursor.x === 4 && /❯.日/.test(terminal.rows[terminal.grid.cursor.y]));
    terminal.send('\x1b[13;2u');
    await sleep(100);
    terminal.send('\x1b[200~second \x1cq line\x1b[201~');
    await terminal.sees(/❯.日\n +second .*line/, 'pane');
    terminal.send('\r');
    await terminal.sees('Done.');
    expect(box.heard).toMatch(/日\\nsecond /);
  });

  test('a paste of 1 MB arrives whole', async () => {
    const { box, terminal } = await start();
    const lines = Array.from({ length: 16_000 }, (_, n) => `line ${n} ${'é'.repeat(28)}`);
    terminal.send(`\x1b[200~${lines.join('\r')}\x1b[201~`);
    await terminal.sees('Pasted text');
    await sleep(300);
    terminal.send('\r');
    await terminal.until(() => box.model.requests.length > 0);
    expect(box.heard.includes(lines.join('\\n'))).toBe(true);
  });

  test('Esc interrupts', async () => {
    const { terminal } = await start({ go: [bash('sleep 30')] });
    await terminal.prompt('go');
    await terminal.sees('Bash sleep 30', 'side');
    terminal.send(KEYS.escape);
    await terminal.sees('Interrupted');
    await terminal.sees('○ idle Gates', 'side');
  });

  test('wide text leaves the border straight; colour, links and the title get through', async () => {
    const say = `${'日本語 😀 👩‍👩‍👧 🇯🇵 ❤️ e\u0301 ｗ '.repeat(20)}\n\n**Bold** https://example.com/page end`;
    const { terminal } = await start({ go: [{ say }] }, { env: { COLORTERM: 'truecolor', TERM_PROGRAM: 'ghostty' } });
    await terminal.prompt('go');
    await terminal.sees('page end');
    expect([terminal.border, isStraight(terminal)]).toEqual([86, true]);
    expect(
      terminal
        .cell(
          2,
          terminal.rows.findIndex((row) => row.startsWith('  Bold')),
        )
        .isBold(),
    ).toBeTruthy();
    expect(terminal.raw).toMatch(/38;2;\d+;\d+;\d+/);
    expect(terminal.raw).toMatch(/\x1b\]8;id=\w+;https:\/\/example\.com\/page\x1b\\/);
    expect(terminal.raw).toMatch(/\x1b\]0;[^\x07]*Claude Code\x07/);
  });

  test('an overlay leaves no trace, and claude goes on beneath it', async () => {
    const hold = latch();
    const { box, terminal } = await start({ go: [{ ...hold, ...bash('touch beneath') }, { say: paragraphs(20) }] });
    await terminal.prompt('go');
    terminal.send(KEYS.f1);
    await terminal.sees('wogi help');
    hold.open();
    await terminal.until(() => box.read('beneath') === '');
    await terminal.sees('○ idle', 'side');
    terminal.send(KEYS.escape);
    await terminal.until(() => !terminal.text.includes('wogi help'));
    await sleep(500);
    const closed = terminal.text;
    expect(closed).not.toMatch(/[╭╰]/);
    terminal.send(KEYS.f1);
    await terminal.sees('wogi help');
    terminal.send(KEYS.f1);
    await terminal.until(() => terminal.text === closed);
  });

  test('resizing narrows and folds the panes, and repeats no text', async () => {
    const { terminal } = await start({ go: [{ say: paragraphs(60) }] });
    await terminal.prompt('go');
    await terminal.sees(/Paragraph-59[\s\S]*done/);
    for (const [cols, rows, border] of [
      [90, 36, 65],
      [200, 50, 160],
      [70, 20, 70],
      [80, 24, 56],
      [120, 45, 86],
    ]) {
      terminal.resize(cols, rows);
      await terminal.until(() => terminal.border === border && terminal.pane.includes(`\n${'─'.repeat(border)}\n❯`));
      await sleep(300);
      const shown = terminal.pane.match(/Paragraph-\d+/g);
      expect(shown).toEqual([...new Set(shown)]);
      if (cols < 80) expect(terminal.footer).toMatch(/guard · ○ idle +F1 help/);
    }
    await terminal.prompt('/exit');
    await terminal.exited;
    if (renderer === 'default')
      expect(
        terminal.grid
          .rows(1000)
          .join('\n')
          .match(/Paragraph-\d+/g),
      ).toEqual(paragraphs(60).match(/Paragraph-\d+/g));
  });

  test('while an editor has the pane, the F keys are its own', async () => {
    const editor = '#!/bin/sh\nstty raw -echo; printf "EDITING"; head -c 3 > keys; printf edited > "$1"\n';
    const box = await served({}, { renderer, files: { editor } });
    chmodSync(box.path('editor'), 0o755);
    const terminal = await box.start(BYPASS, { env: { EDITOR: box.path('editor') } });
    terminal.send('\x07');
    await terminal.sees('EDITING');
    terminal.send(KEYS.f2);
    await terminal.sees(/❯.edited/);
    expect(box.read('keys')).toBe(KEYS.f2);
    terminal.send(KEYS.f1);
    await terminal.sees('wogi help');
  });

  test("a drag copies claude's text and none of the side panes", async () => {
    const { terminal } = await start({ go: [{ say: 'First copied line\n\nSecond copied line' }] });
    await terminal.prompt('go');
    await terminal.sees(/Second copied line[\s\S]*done/);
    const y = terminal.rows.findIndex((row) => row.includes('First copied')) + 1;
    for (const report of [`0;3;${y}M`, `32;10;${y + 1}M`, `32;115;${y + 2}M`, `0;115;${y + 2}m`]) {
      terminal.send(`\x1b[<${report}`);
      await sleep(60);
    }
    const [, copied] = await terminal.until(() => /\x1b\]52;c;([^\x07]+)\x07/.exec(terminal.raw));
    expect(Buffer.from(copied, 'base64').toString()).toMatch(/^First copied line\s+Second copied line\s*$/);
    expect(terminal.raw.split('\x1b]52;')).toHaveLength(2);
  });

  test('the wheel goes back through the conversation', async () => {
    const { terminal } = await start({ go: [{ say: paragraphs(40) }] });
    await terminal.prompt('go');
    await terminal.sees(/Paragraph-39[\s\S]*done/);
    expect(terminal.text).not.toContain('Paragraph-0.');
    await terminal.until(() => terminal.send('\x1b[<64;10;10M') ?? terminal.text.includes('Paragraph-0.'));
  });
});

test("claude takes its theme from the host's background", async () => {
  const colours = async (background) => {
    const box = await served(
      {},
      { files: { '../.claude/settings.json': { theme: 'auto', skipDangerousModePermissionPrompt: true } } },
    );
    const terminal = await box.start(BYPASS, { background, env: { COLORTERM: 'truecolor' } });
    await sleep(1000);
    return terminal
      .cell(
        4,
        terminal.rows.findIndex((row) => row.includes('bypass permissions')),
      )
      .getFgColor();
  };
  expect(await colours('ffff/ffff/ffff')).not.toBe(await colours('0000/0000/0000'));
});
