import { createServer, type Socket } from 'node:net';
import { randomHex } from '../../../state/text/random.js';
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
