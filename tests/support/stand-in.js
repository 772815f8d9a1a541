#!/usr/bin/env node
// A child for what the real claude cannot be made to do. It records its input byte for byte, and prints whatever is
// appended to a file.
import { appendFileSync, openSync, readSync } from 'node:fs';

const { STAND_IN_HEARD: heard, STAND_IN_SAYS: says } = process.env;
process.stdin.setRawMode(true).on('data', (data) => appendFileSync(heard, data));
const file = openSync(says, 'r');
const chunk = Buffer.alloc(2 ** 20);
setInterval(() => {
  const length = readSync(file, chunk);
  if (length > 0) process.stdout.write(Buffer.from(chunk.subarray(0, length)));
}, 5);
process.stdout.write('\x1b[?2004h\x1b[?2026hstand-in\r\n\x1b[?2026l');
