import { type Invocation, programs } from '../shell/invocation.js';
import { parseOptions } from './options.js';

const ERASES =
  /^(erase(Disk|Volume|Optical)|zeroDisk|randomDisk|secureErase|partitionDisk|reformat|delete(Volume(Group)?|Container))$/i;

/** Programs that only macOS has, or that do more there. */
export const macosPrograms = programs({
  diskutil(call) {
    const erases = call.args.slice(0, 3).some((word) => ERASES.test(word)) && !call.args.includes('freespace');
    if (erases) for (const word of call.args) erase(call, word);
    call.unknown('diskutil');
  },
  'newfs_apfs newfs_hfs newfs_msdos newfs_exfat newfs_udf'(call) {
    if (!call.args.includes('-N')) erase(call, call.args.at(-1));
    call.unknown(call.name);
  },
  asr(call) {
    if (call.args[0] === 'restore') erase(call, parseOptions(call.args, '--target -t').value('--target -t'));
    call.unknown('asr');
  },
  'trash trash-put'(call) {
    for (const word of parseOptions(call.args).operands) call.remove(word, { recursive: true, moved: true });
    call.unknown(call.name);
  },
  // `arch -x86_64 make` runs a command. Alone, it prints the processor's name.
  arch(call) {
    const start = call.args.findIndex(
      (word, index) => !word.startsWith('-') && !/^-(arch|d|e)$/.test(call.args[index - 1] ?? ''),
    );
    return start < 0 ? undefined : call.run(call.args.slice(start));
  },
});

/** A disk is named by its device, with or without `/dev`, or by where it is mounted. */
function erase(call: Invocation, word = ''): void {
  const device = /^(?:\/dev\/)?(r?disk\d\w*)$/.exec(word)?.[1];
  if (device) call.write(`/dev/${device}`);
  else if (/^\/(Volumes\/.+)?$/.test(word)) call.remove(word, { recursive: true });
}
