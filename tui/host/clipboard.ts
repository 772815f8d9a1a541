import { spawn } from 'node:child_process';
import { onPath } from '../../state/project/programs.js';
import type { Environment } from '../../state/project/project.js';
import type { Host } from './host.js';

/** Copies by OSC 52, and also by the system's own tool, since some terminals and tmux's defaults ignore the sequence. */
export function copyText(host: Host, text: string, env: Environment): void {
  host.write(`\x1b]52;c;${Buffer.from(text).toString('base64')}\x07`);
  const isLocal = !env.SSH_CONNECTION;
  const tools = [
    env.TMUX && ['tmux', 'load-buffer', '-w', '-'],
    isLocal && process.platform === 'darwin' && ['pbcopy'],
    isLocal && env.WAYLAND_DISPLAY && ['wl-copy'],
    isLocal && env.DISPLAY && !env.WAYLAND_DISPLAY && ['xclip', '-selection', 'clipboard'],
  ];
  for (const [name = '', ...args] of tools.filter((tool) => Array.isArray(tool))) {
    const path = onPath(name, env);
    if (!path) continue;
    const child = spawn(path, args, { stdio: ['pipe', 'ignore', 'ignore'] });
    // The sequence has been sent, so a tool that fails loses nothing.
    child
      .on('error', () => {})
      .stdin.on('error', () => {})
      .end(text);
    child.unref();
  }
}
