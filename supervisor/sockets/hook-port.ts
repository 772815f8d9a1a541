import { closeSync, openSync, readSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { type Listening, listenOnLoopback } from './listen.js';

export interface HookPort extends Listening {
  token: string;
  /** Connections wait until this is called, so that claude can start while the rest of wogi loads. */
  handOver(accept: (socket: Socket) => void): void;
}

export async function openHookPort(): Promise<HookPort> {
  const waiting: Socket[] = [];
  let accept = (socket: Socket): void => void waiting.push(socket.on('error', () => socket.destroy()));
  const listening = await listenOnLoopback(
    createServer({ noDelay: true, allowHalfOpen: true, pauseOnConnect: true }, (socket) => accept(socket)),
  );
  return {
    ...listening,
    token: randomHex(24),
    handOver(given) {
      accept = given;
      for (const socket of waiting.splice(0)) given(socket);
    },
  };
}

/** Loading `node:crypto` for this would delay claude's start. */
export function randomHex(length: number): string {
  const [bytes, source] = [Buffer.alloc(length), openSync('/dev/urandom', 'r')];
  if (readSync(source, bytes) !== length) throw new Error('The system gave too few random bytes.');
  closeSync(source);
  return bytes.toString('hex');
}
