import { type ChildProcess, spawn } from 'node:child_process';

/**
 * It waits on a pipe that only wogi holds. The modes are set back only if they are still wogi's raw ones: the person's
 * shell may have set its own by then.
 */
const SCRIPT = `trap '' HUP INT QUIT TERM TSTP TTOU
read -r done && exit
kill -TERM "$1" 2>/dev/null; kill -CONT "$1" 2>/dev/null
printf %s "$3"
if [ -n "$4" ] && stty -a </dev/tty | grep -q -e -isig; then stty "$4" </dev/tty; fi
rm -rf -- "$2"
for _ in 1 2 3; do kill -0 "$1" 2>/dev/null || exit; sleep 1; done
kill -KILL "$1"`;

export interface TerminalReset {
  output: string;
  /** As `stty -g` printed them. */
  modes: string;
  /** Called when a new shell shares the terminal, which makes writes to it block again. */
  onShared(): void;
}

/** Keeps a small shell waiting, which ends claude and clears up if wogi is killed outright. */
export class Guardian {
  private shell: ChildProcess | undefined;

  constructor(
    private readonly runDir: string,
    private readonly reset?: TerminalReset,
  ) {}

  /** Takes the place of the claude that was guarded before. */
  guard(claudePid: number | undefined): void {
    const { runDir, reset } = this;
    this.release();
    if (claudePid === undefined) return;

    const args = ['-c', SCRIPT, 'wogi-guardian', String(claudePid), runDir, reset?.output ?? '', reset?.modes ?? ''];
    this.shell = spawn('/bin/sh', args, { stdio: ['pipe', reset ? 'inherit' : 'ignore', 'ignore'], cwd: '/' });
    // Without a guardian, claude still ends when its terminal closes, and its calls are blocked.
    this.shell.on('error', () => {}).stdin?.on('error', () => {});
    this.shell.unref();
    reset?.onShared();
  }

  release(): void {
    this.shell?.stdin?.end('done\n');
    this.shell = undefined;
  }
}
